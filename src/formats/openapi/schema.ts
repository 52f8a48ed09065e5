import {
  entriesOf,
  fromPlain,
  isObject,
  type Json,
  type JsonObject,
  objectFrom,
  toPlain,
  valueAt,
} from "../../contract/json/value.js";
import { lazy } from "../../contract/lazy.js";
import { pointerToPath, schemaFaults } from "../../shape/json-schema.js";

const sampler = lazy<{ sample(schema: unknown, options: object, document: unknown): unknown }>("openapi-sampler");

export type Direction = "request" | "response";

const ONE =
  "items not if then else contains propertyNames additionalProperties unevaluatedProperties unevaluatedItems".split(
    " ",
  );
const LISTS = "allOf anyOf oneOf prefixItems".split(" ");
const MAPS = "properties patternProperties dependentSchemas".split(" ");
const PLAIN =
  "type enum const required dependentRequired minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minLength maxLength pattern minItems maxItems uniqueItems minProperties maxProperties".split(
    " ",
  );
/** OpenAPI lets a document make up formats, which nobody can check. */
const FORMATS = /^(date|time|date-time|duration|uri|uri-reference|email|hostname|ipv4|ipv6|uuid|byte|int32|int64)$/;

/** An OpenAPI schema as a JSON Schema that stands alone, with what it refers to in `$defs`. */
export function toJsonSchema(root: Json, document: JsonObject, direction: Direction): JsonObject {
  const [names, defs] = [new Map<string, string>(), new Map<string, Json>()];
  const resolve = (ref: string): Json => {
    const target = valueAt(document, pointerToPath(decodeURIComponent(ref.slice(1)), document));
    if (target === undefined) throw new Error(`the reference ${ref} leads nowhere`);
    return target;
  };
  const isHidden = (property: Json | undefined): boolean => {
    const schema = isObject(property) && typeof property.$ref === "string" ? resolve(property.$ref) : property;
    return isObject(schema) && schema[direction === "request" ? "readOnly" : "writeOnly"] === true;
  };
  const convert = (schema: Json): Json => {
    if (!isObject(schema)) return schema;
    const result: JsonObject = {};
    for (const [key, value] of entriesOf(schema)) {
      if (ONE.includes(key)) result[key] = convert(value);
      else if (LISTS.includes(key) && Array.isArray(value))
        result[key === "oneOf" && schema.discriminator && !schema.anyOf ? "anyOf" : key] = value.map(convert);
      else if (MAPS.includes(key) && isObject(value))
        result[key] = objectFrom(entriesOf(value).map(([name, inner]) => [name, convert(inner)]));
      else if (PLAIN.includes(key) || (key === "format" && FORMATS.test(String(value)))) result[key] = value;
    }
    if (typeof schema.$ref === "string") {
      if (!names.has(schema.$ref))
        names.set(schema.$ref, `${schema.$ref.replace(/^.*\//, "").replace(/\W/g, "_")}_${names.size}`);
      result.$ref = `#/$defs/${names.get(schema.$ref)}`;
    }
    if (Array.isArray(result.required))
      result.required = result.required.filter((name) => !isHidden(valueAt(schema, ["properties", String(name)])));
    else delete result.required;
    // OpenAPI 3.0 has a flag where JSON Schema has the bound itself.
    for (const [flag, bound] of [
      ["exclusiveMinimum", "minimum"],
      ["exclusiveMaximum", "maximum"],
    ] as const) {
      if (result[flag] === true && result[bound] !== undefined) result[flag] = result[bound];
      else if (typeof result[flag] === "boolean") delete result[flag];
    }
    return schema.nullable === true ? { anyOf: [{ type: "null" }, result] } : result;
  };
  const converted = convert(root);
  for (const [ref, name] of names) defs.set(name, convert(resolve(ref)));
  return { ...(isObject(converted) ? converted : {}), ...(defs.size > 0 && { $defs: Object.fromEntries(defs) }) };
}

const plainDocuments = new WeakMap<object, unknown>();

export function sampleOf(schema: Json, document: JsonObject, direction: Direction): Json {
  if (!plainDocuments.has(document)) plainDocuments.set(document, toPlain(document));
  const options = {
    skipReadOnly: direction === "request",
    skipWriteOnly: direction === "response",
    enablePatterns: true,
    quiet: true,
  };
  const sample = (skipNonRequired: boolean): Json =>
    fromPlain(sampler().sample(toPlain(schema), { ...options, skipNonRequired }, plainDocuments.get(document)));
  // The sampler ends a recursive schema with {}, which may lack required keys. Without optional keys it seldom recurs.
  const full = sample(false);
  return schemaFaults(toJsonSchema(schema, document, direction), full).length === 0 ? full : sample(true);
}
