import {
  entriesOf,
  isObject,
  type Json,
  type JsonObject,
  type JsonType,
  mapValues,
  objectAt,
  objectFrom,
} from "../json/value.js";
import { getOrCreate } from "../util/collections.js";

export const SCHEMA_TYPES = ["string", "number", "integer", "boolean", "object", "array", "null"];

export interface SchemaKeyword {
  argument: "schema" | "schemaList" | "schemaMap" | "number" | "count" | "other";
  /** The only type that the keyword constrains. It accepts all values of other types. */
  type?: JsonType;
  /**
   * What its subschemas are: schemas for the value's items and properties, branches for the value itself, or definitions
   * that count only through a `$ref`. It is unset for the rest, such as `not` and `if`.
   */
  subschemas?: "members" | "branches" | "definitions";
  /** If a schema has this keyword and declares no type, the generator starts with a value of the keyword's type. */
  suggestsType?: boolean;
}

const keywords = (names: string, keyword: SchemaKeyword): [string, SchemaKeyword][] =>
  names.split(" ").map((name) => [name, keyword]);

/** The keywords of JSON Schema 2020-12 that constrain a value or hold subschemas. */
export const KEYWORDS = new Map([
  ...keywords("type enum format", { argument: "other" }),
  ...keywords("allOf anyOf oneOf", { argument: "schemaList", subschemas: "branches" }),
  ...keywords("not if then else unevaluatedProperties unevaluatedItems", { argument: "schema" }),
  ...keywords("dependentSchemas", { argument: "schemaMap" }),
  ...keywords("$defs definitions", { argument: "schemaMap", subschemas: "definitions" }),

  ...keywords("properties patternProperties", {
    argument: "schemaMap",
    type: "object",
    subschemas: "members",
    suggestsType: true,
  }),
  ...keywords("additionalProperties", {
    argument: "schema",
    type: "object",
    subschemas: "members",
    suggestsType: true,
  }),
  ...keywords("required", { argument: "other", type: "object", suggestsType: true }),
  ...keywords("minProperties", { argument: "count", type: "object", suggestsType: true }),
  ...keywords("maxProperties", { argument: "count", type: "object" }),
  ...keywords("propertyNames", { argument: "schema", type: "object" }),
  ...keywords("dependentRequired", { argument: "other", type: "object" }),

  ...keywords("items contains", { argument: "schema", type: "array", subschemas: "members", suggestsType: true }),
  ...keywords("prefixItems", { argument: "schemaList", type: "array", subschemas: "members", suggestsType: true }),
  ...keywords("minItems", { argument: "count", type: "array", suggestsType: true }),
  ...keywords("maxItems minContains maxContains", { argument: "count", type: "array" }),
  ...keywords("uniqueItems", { argument: "other", type: "array" }),

  ...keywords("minimum maximum exclusiveMinimum exclusiveMaximum multipleOf", {
    argument: "number",
    type: "number",
    suggestsType: true,
  }),

  ...keywords("minLength maxLength", { argument: "count", type: "string" }),
  ...keywords("pattern formatMinimum formatMaximum", { argument: "other", type: "string" }),
]);

/** Copies a schema, with each of its direct subschemas replaced. */
export function mapSubschemas(
  schema: JsonObject,
  change: (subschema: JsonObject, keyword: string) => Json,
): JsonObject {
  const entries = entriesOf(schema).map(([name, argument]): [string, Json] => {
    const kind = KEYWORDS.get(name)?.argument;
    const changeEach = (value: Json): Json => {
      if (Array.isArray(value)) return value.map(changeEach);
      return isObject(value) ? change(value, name) : value;
    };
    if (kind === "schemaMap" && isObject(argument)) return [name, mapValues(argument, changeEach)];
    return [name, kind === "schema" || kind === "schemaList" ? changeEach(argument) : argument];
  });
  return objectFrom(entries);
}

/** Makes a test of whether a schema, or a subschema at any depth, has one of these keywords. It remembers its results. */
export function keywordFinder(...names: string[]): (schema: JsonObject) => boolean {
  const known = new WeakMap<JsonObject, boolean>();
  const isUsedIn = (schema: JsonObject): boolean =>
    getOrCreate(known, schema, () => names.some((name) => name in schema) || subschemasOf(schema).some(isUsedIn));
  return isUsedIn;
}

export function subschemasOf(schema: JsonObject): JsonObject[] {
  return Object.entries(schema).flatMap(([name, argument]) => {
    const kind = KEYWORDS.get(name)?.argument;
    if (kind === "schemaMap") return Object.values(objectAt(argument)).filter(isObject);
    return kind === "schema" || kind === "schemaList" ? [argument].flat().filter(isObject) : [];
  });
}
