import { isObject, type Json, keysOf, objectFrom } from "../../json/value.js";
import { objectAt } from "../../openapi/document.js";
import {
  declaredProperties,
  lowerBound,
  propertySchemas,
  requiredProperties,
  type SchemaConjunction,
} from "../conjunction.js";
import { type MemberSource, MOST_VALUES, take } from "./search.js";

/** Optional members are added to make a value fit, but no deeper than this. */
const DEEPEST_OPTIONAL = -6;

function madeUpNames(search: MemberSource, parts: SchemaConjunction, count: number): string[] {
  if (count <= 0) return [];
  const patterns = parts.flatMap((part) => keysOf(objectAt(part.patternProperties)).slice(0, 1));
  const rules = [...parts.flatMap((part) => part.propertyNames ?? []), ...patterns.map((pattern) => ({ pattern }))];
  if (rules.length === 0) return Array.from({ length: Math.min(count, MOST_VALUES) }, (_, index) => `key${index + 1}`);
  return [...new Set(take(search.fitting([{ type: "string" }, ...rules], 0), count * 4))].slice(0, count).map(String);
}

/** With all its properties, then with the required ones alone, then with some more, then with other values. */
export function* objectsFor(search: MemberSource, parts: SchemaConjunction, room: number): Iterable<Json> {
  const schemasOf = (name: string): Json[] => parts.flatMap((part) => propertySchemas(part, name));
  const membersOf = (names: string[]): [string, Json][] =>
    names.flatMap((name): [string, Json][] => {
      const value = search.first(schemasOf(name), room - 1);
      return value === undefined ? [] : [[name, value]];
    });
  const required = requiredProperties(parts);
  const needed = membersOf(required);
  if (needed.length < required.length) return;
  const declared = declaredProperties(parts).filter((name) => !search.schemas.isHidden(parts, name));
  const names = [...new Set([...declared, ...required])];
  const isMap =
    names.length === 0 && parts.some((part) => isObject(part.additionalProperties) || part.patternProperties);
  const fewest = lowerBound(parts, "minProperties");
  const all = [...names, ...madeUpNames(search, parts, Math.max(fewest - names.length, Number(isMap)))];
  if (room > 0) yield objectFrom(membersOf(all));
  yield objectFrom(needed);
  const optional = room > DEEPEST_OPTIONAL ? all.filter((name) => !required.includes(name)) : [];
  const count = Math.max(1, fewest - required.length);
  for (const index of optional.keys())
    yield objectFrom([...needed, ...membersOf(optional.slice(index, index + count))]);
  for (const name of room > DEEPEST_OPTIONAL ? [...required, ...optional].slice(0, 3) : [])
    for (const value of take(search.fitting(schemasOf(name), room - 1), 10))
      yield objectFrom([...needed, [name, value]]);
}
