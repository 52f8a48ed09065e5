import { canonicalJson } from "../../json/print.js";
import { isObject, type Json, keysOf, listAt, objectAt, objectFrom } from "../../json/value.js";
import {
  declaredProperties,
  itemSchemas,
  lowerBound,
  propertySchemas,
  requiredProperties,
  type SchemaConjunction,
  upperBound,
} from "../conjunction.js";
import type { SchemaResolver } from "../resolver.js";

/**
 * The generator, as the builders of arrays and objects call it for their members. `room` is the number of levels at which
 * optional members are still filled in. Below those it is negative.
 */
export interface MemberSource {
  schemas: SchemaResolver;
  first(together: Json[], room: number): Json | undefined;
  validValues(together: Json[], room: number): Iterable<Json>;
}

/** No sample has more values than this, unless its schema demands them. */
export const MAX_VALUES = 1000;

export function* take<T>(items: Iterable<T>, count: number): Iterable<T> {
  let left = count;
  for (const item of items) {
    yield item;
    if (--left <= 0) return;
  }
}

function firstNew(candidates: Iterable<Json>, items: readonly Json[]): Json | undefined {
  const taken = new Set(items.map((item) => canonicalJson(item)));
  for (const value of candidates) if (!taken.has(canonicalJson(value))) return value;
  return undefined;
}

/** Yields an array with one item, or with as many as it must have, and then an empty array. */
export function* typicalArrays(generator: MemberSource, parts: SchemaConjunction, room: number): Iterable<Json> {
  const leading = Math.max(0, ...parts.map(({ prefixItems }) => listAt(prefixItems).length));
  const contained = parts.flatMap((part) => part.contains ?? []);
  const fewest = Math.max(
    lowerBound(parts, "minItems"),
    lowerBound(parts, "minContains"),
    Number(contained.length > 0),
  );
  const length = Math.min(
    MAX_VALUES,
    upperBound(parts, "maxItems"),
    Math.max(fewest, room > 0 ? Math.max(1, leading) : 0),
  );
  const isUnique = parts.some((part) => part.uniqueItems);
  const items: Json[] = [];
  while (items.length < length) {
    const own = parts.flatMap((part) => itemSchemas(part, items.length));
    const together = items.length >= Math.min(leading, length - 1) ? [...own, ...contained] : own;
    const mustDiffer = isUnique && items.length > 0;
    const item = mustDiffer
      ? firstNew(generator.validValues(together, room - 1), items)
      : generator.first(together, room - 1);
    if (item === undefined) break;
    items.push(item);
  }
  // If no one item satisfies every `contains`, each gets an item of its own.
  if (items.length < length && contained.length > 1)
    yield contained.map(
      (each) => generator.first([...parts.flatMap((part) => part.items ?? []), each], room - 1) ?? null,
    );
  yield items;
  yield [];
}

/** Down to this level, optional members are tried where the required ones alone are not valid. */
const MIN_ROOM_FOR_OPTIONAL = -6;

function madeUpNames(generator: MemberSource, parts: SchemaConjunction, count: number): string[] {
  if (count <= 0) return [];
  const patterns = parts.flatMap((part) => keysOf(objectAt(part.patternProperties)).slice(0, 1));
  const rules = [...parts.flatMap((part) => part.propertyNames ?? []), ...patterns.map((pattern) => ({ pattern }))];
  if (rules.length === 0) return Array.from({ length: Math.min(count, MAX_VALUES) }, (_, index) => `key${index + 1}`);
  return [...new Set(take(generator.validValues([{ type: "string" }, ...rules], 0), count * 4))]
    .slice(0, count)
    .map(String);
}

/** Yields an object with all its properties, then with only the required ones, and then variants of that. */
export function* typicalObjects(generator: MemberSource, parts: SchemaConjunction, room: number): Iterable<Json> {
  const schemasOf = (name: string): Json[] => parts.flatMap((part) => propertySchemas(part, name));
  const membersOf = (names: string[]): [string, Json][] =>
    names.flatMap((name): [string, Json][] => {
      const value = generator.first(schemasOf(name), room - 1);
      return value === undefined ? [] : [[name, value]];
    });
  const required = requiredProperties(parts);
  const needed = membersOf(required);
  if (needed.length < required.length) return;
  const declared = declaredProperties(parts).filter((name) => !generator.schemas.isHidden(parts, name));
  const names = [...new Set([...declared, ...required])];
  const isMap =
    names.length === 0 && parts.some((part) => isObject(part.additionalProperties) || part.patternProperties);
  const fewest = lowerBound(parts, "minProperties");
  const all = [...names, ...madeUpNames(generator, parts, Math.max(fewest - names.length, Number(isMap)))];
  if (room > 0) yield objectFrom(membersOf(all));
  yield objectFrom(needed);
  const optional = room > MIN_ROOM_FOR_OPTIONAL ? all.filter((name) => !required.includes(name)) : [];
  const count = Math.max(1, fewest - required.length);
  for (const index of optional.keys())
    yield objectFrom([...needed, ...membersOf(optional.slice(index, index + count))]);
  for (const name of room > MIN_ROOM_FOR_OPTIONAL ? [...required, ...optional].slice(0, 3) : [])
    for (const value of take(generator.validValues(schemasOf(name), room - 1), 10))
      yield objectFrom([...needed, [name, value]]);
}
