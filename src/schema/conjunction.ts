import { getMember, type Json, type JsonObject, keysOf, listAt, objectAt } from "../json/value.js";
import { schemaPattern } from "./pattern.js";

/** Schemas that all apply to one value, with their `$ref` and `allOf` already expanded. */
export type SchemaConjunction = readonly JsonObject[];

export const numericArguments = (parts: SchemaConjunction, keyword: string): number[] =>
  parts.filter((part) => part[keyword] !== undefined).map((part) => Number(part[keyword]));

/** The strictest bound that a keyword has among the schemas. */
export const lowerBound = (parts: SchemaConjunction, keyword: string): number =>
  Math.max(...numericArguments(parts, keyword));
export const upperBound = (parts: SchemaConjunction, keyword: string): number =>
  Math.min(...numericArguments(parts, keyword));

export const declaredProperties = (parts: SchemaConjunction): string[] => [
  ...new Set(parts.flatMap(({ properties }) => keysOf(objectAt(properties)))),
];

export const requiredProperties = (parts: SchemaConjunction): string[] => [
  ...new Set(parts.flatMap(({ required }) => listAt(required).map(String))),
];

/** The values of the first `const` or `enum`, if there is one. */
export function enumeratedValues(parts: SchemaConjunction): Json[] | undefined {
  const fixed = parts.find((part) => "const" in part || "enum" in part);
  return fixed && (fixed.const === undefined ? listAt(fixed.enum) : [fixed.const]);
}

/** The subschemas that one schema applies to the property with this name. */
export function propertySchemas(
  { properties, patternProperties, additionalProperties }: JsonObject,
  name: string,
): Json[] {
  const patterned = Object.entries(objectAt(patternProperties)).filter(([key]) => schemaPattern(key).test(name));
  const own = [getMember(properties, name) ?? [], patterned.map(([, schema]) => schema)].flat();
  return own.length > 0 ? own : [additionalProperties ?? []].flat();
}

export const itemSchemas = ({ prefixItems, items }: JsonObject, index: number): Json[] =>
  [listAt(prefixItems)[index] ?? items ?? []].flat();
