import { isNumber, isObject, type Json, type JsonObject, valueAt } from "../json/value.js";
import { pointerToPath } from "./validate.js";

export const listAt = (schema: JsonObject, keyword: string): Json[] => {
  const value = schema[keyword];
  return Array.isArray(value) ? value : [];
};

export const numberAt = (schema: JsonObject, keyword: string): number | undefined =>
  isNumber(schema[keyword]) ? Number(schema[keyword]) : undefined;

export const objectAt = (schema: JsonObject, keyword: string): JsonObject => {
  const value = schema[keyword];
  return isObject(value) ? value : {};
};

/** What a schema's `$ref` names, inside the same rule. */
export function resolveRef(schema: JsonObject, root: JsonObject): Json | undefined {
  const { $ref } = schema;
  if (typeof $ref !== "string" || !/^#(\/|$)/.test($ref)) return undefined;
  return valueAt(root, pointerToPath(decodeURIComponent($ref.slice(1)), root));
}

/** A schema, and all that speak of the same value: by `$ref`, `allOf`, `anyOf` and `oneOf`. */
export function possibleSubschemas(
  schema: Json | undefined,
  root: JsonObject,
  found = new Set<JsonObject>(),
): JsonObject[] {
  if (isObject(schema) && !found.has(schema)) {
    found.add(schema);
    const branches = ["allOf", "anyOf", "oneOf"].flatMap((keyword) => listAt(schema, keyword));
    for (const part of [resolveRef(schema, root), ...branches]) possibleSubschemas(part, root, found);
  }
  return [...found];
}
