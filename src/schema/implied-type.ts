import { entriesOf, isObject, type Json, type JsonObject, objectFrom } from "../json/value.js";
import { getOrCreate } from "../util/collections.js";

const typed = (type: string, names: string): [string, string][] => names.split(" ").map((name) => [name, type]);

/** Each known format, and the type that it speaks of. */
export const FORMAT_TYPES = new Map([
  ...typed("string", "date time date-time iso-time iso-date-time duration uuid email hostname ipv4 ipv6 regex"),
  ...typed("string", "uri uri-reference uri-template url byte binary password"),
  ...typed("string", "json-pointer json-pointer-uri-fragment relative-json-pointer"),
  ...typed("integer", "int32 int64"),
  ...typed("number", "float double"),
]);

const KEYWORD_TYPES = new Map([
  ...typed("string", "pattern minLength maxLength formatMinimum formatMaximum"),
  ...typed("number", "minimum maximum exclusiveMinimum exclusiveMaximum multipleOf"),
  ...typed("array", "items prefixItems contains minItems maxItems uniqueItems minContains maxContains"),
  ...typed("object", "properties required additionalProperties patternProperties propertyNames"),
  ...typed("object", "minProperties maxProperties dependentRequired"),
]);

/** These say by themselves which types are allowed. */
const TYPING = ["type", "enum", "const", "$ref", "anyOf", "oneOf"];
const MEMBERS = ["items", "prefixItems", "contains", "additionalProperties"];
const NAMED_MEMBERS = ["properties", "patternProperties", "$defs", "definitions"];
const BRANCHES = ["anyOf", "oneOf", "allOf"];

const known = new WeakMap<JsonObject, JsonObject>();

const isTyped = (schema: Json): boolean =>
  isObject(schema) &&
  (TYPING.some((keyword) => keyword in schema) || (Array.isArray(schema.allOf) && schema.allOf.some(isTyped)));

function impliedType(schema: JsonObject): string | undefined {
  if (isTyped(schema)) return undefined;
  const types = new Set(Object.keys(schema).map((keyword) => KEYWORD_TYPES.get(keyword)));
  types.add(FORMAT_TYPES.get(String(schema.format))?.replace("integer", "number"));
  types.delete(undefined);
  return types.size === 1 ? [...types][0] : undefined;
}

function inEach(value: Json, change: (schema: JsonObject) => JsonObject): Json {
  if (Array.isArray(value)) return value.map((item) => inEach(item, change));
  return isObject(value) ? change(value) : value;
}

/** The same schema with the types that its members imply. A branch gets one of its own only where nothing beside it has one. */
function inMembers(schema: JsonObject, isBesideAType = false): JsonObject {
  const hasType = isBesideAType || "type" in schema;
  const entries = entriesOf(schema).map(([keyword, value]): [string, Json] => {
    if (NAMED_MEMBERS.includes(keyword) && isObject(value))
      return [keyword, objectFrom(entriesOf(value).map(([name, member]) => [name, inEach(member, withImpliedType)]))];
    if (MEMBERS.includes(keyword)) return [keyword, inEach(value, withImpliedType)];
    if (!BRANCHES.includes(keyword)) return [keyword, value];
    const isSettled = hasType || (keyword === "allOf" && isTyped(schema));
    return [keyword, inEach(value, isSettled ? (branch) => inMembers(branch, true) : withImpliedType)];
  });
  return objectFrom(entries);
}

const isFlatAndTyped = (schema: JsonObject): boolean =>
  "type" in schema && !Object.values(schema).some((value) => typeof value === "object");

/** JSON Schema lets `{ "format": "uuid" }` accept all that is not a string, which nobody means. */
export function withImpliedType(schema: JsonObject): JsonObject {
  if (isFlatAndTyped(schema)) return schema;
  return getOrCreate(known, schema, () => {
    const type = impliedType(schema);
    return inMembers(type === undefined ? schema : { type, ...schema });
  });
}
