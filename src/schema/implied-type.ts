import { isObject, type Json, type JsonObject, listAt } from "../json/value.js";
import { getOrCreate } from "../util/collections.js";
import { FORMATS } from "./formats.js";
import { KEYWORDS, mapSubschemas } from "./keywords.js";

/** These say by themselves which types are allowed. */
export const TYPING_KEYWORDS = ["type", "enum", "const", "$ref", "anyOf", "oneOf"];

/** Stands in a converted OpenAPI schema that declares no type, so that no type is implied for it. */
export const ANY_TYPE = ["object", "array", "string", "number", "boolean", "null"];

export const declaredTypesOf = ({ type }: JsonObject): string[] =>
  type === ANY_TYPE ? [] : [type ?? []].flat().map(String);

const known = new WeakMap<JsonObject, JsonObject>();

const isTyped = (schema: Json): boolean =>
  isObject(schema) && (TYPING_KEYWORDS.some((keyword) => keyword in schema) || listAt(schema.allOf).some(isTyped));

function impliedType(schema: JsonObject): string | undefined {
  if (isTyped(schema)) return undefined;
  const types = new Set<string | undefined>(Object.keys(schema).map((keyword) => KEYWORDS.get(keyword)?.type));
  types.add(FORMATS.get(String(schema.format))?.type.replace("integer", "number"));
  types.delete(undefined);
  return types.size === 1 ? [...types][0] : undefined;
}

/** Adds the implied types to a schema's subschemas. A branch gets one only if no schema around it has a type. */
function withTypedSubschemas(schema: JsonObject, isInsideType = false): JsonObject {
  return mapSubschemas(schema, (inner, keyword) => {
    const role = KEYWORDS.get(keyword)?.subschemas;
    const hasType = isInsideType || "type" in schema || (keyword === "allOf" && isTyped(schema));
    if (role === "branches" && hasType) return withTypedSubschemas(inner, true);
    return role ? withImpliedType(inner) : inner;
  });
}

const isFlatAndTyped = (schema: JsonObject): boolean =>
  "type" in schema && !Object.values(schema).some((value) => typeof value === "object");

/**
 * Adds the `type` that a schema's keywords imply. In JSON Schema `{ "format": "uuid" }` accepts every value that is not a
 * string, which the author of a rule never means.
 */
export function withImpliedType(schema: JsonObject): JsonObject {
  if (isFlatAndTyped(schema)) return schema;
  return getOrCreate(known, schema, () => {
    const type = impliedType(schema);
    return withTypedSubschemas(type === undefined ? schema : { type, ...schema });
  });
}
