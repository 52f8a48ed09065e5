import { getMember, type Json, type JsonObject, keysOf } from "../../../json/value.js";
import { schemaPattern } from "../../../shape/schema/pattern.js";
import { listAt, objectAt } from "../document/document.js";

/** Converted schemas that all hold for one value, with their `$ref` and `allOf` opened. */
export type Parts = readonly JsonObject[];

export const amounts = (parts: Parts, keyword: string): number[] =>
  parts.filter((part) => part[keyword] !== undefined).map((part) => Number(part[keyword]));

/** The tightest of the bounds. */
export const least = (parts: Parts, keyword: string): number => Math.max(...amounts(parts, keyword));
export const most = (parts: Parts, keyword: string): number => Math.min(...amounts(parts, keyword));

export const declaredIn = (parts: Parts): string[] => [
  ...new Set(parts.flatMap(({ properties }) => keysOf(objectAt(properties)))),
];

export const requiredIn = (parts: Parts): string[] => [
  ...new Set(parts.flatMap(({ required }) => listAt(required).map(String))),
];

/** The values that the parts list, if they do. */
export function listedIn(parts: Parts): Json[] | undefined {
  const fixed = parts.find((part) => "const" in part || "enum" in part);
  return fixed && (fixed.const === undefined ? listAt(fixed.enum) : [fixed.const]);
}

/** What one schema asks of the member with this name. */
export function schemasOfMember(
  { properties, patternProperties, additionalProperties }: JsonObject,
  name: string,
): Json[] {
  const patterned = Object.entries(objectAt(patternProperties)).filter(([key]) => schemaPattern(key).test(name));
  const own = [getMember(properties, name) ?? [], patterned.map(([, schema]) => schema)].flat();
  return own.length > 0 ? own : [additionalProperties ?? []].flat();
}

export const schemasOfItem = ({ prefixItems, items }: JsonObject, index: number): Json[] =>
  [listAt(prefixItems)[index] ?? items ?? []].flat();
