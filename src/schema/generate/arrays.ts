import { canonicalJson } from "../../json/print.js";
import type { Json } from "../../json/value.js";
import { listAt } from "../../openapi/document.js";
import { itemSchemas, lowerBound, type SchemaConjunction, upperBound } from "../conjunction.js";
import { type MemberSource, MOST_VALUES } from "./search.js";

function unlike(candidates: Iterable<Json>, items: readonly Json[]): Json | undefined {
  const taken = new Set(items.map((item) => canonicalJson(item)));
  for (const value of candidates) if (!taken.has(canonicalJson(value))) return value;
  return undefined;
}

/** A list with one item, or as many as it must have, and then an empty one. */
export function* listsFor(search: MemberSource, parts: SchemaConjunction, room: number): Iterable<Json> {
  const leading = Math.max(0, ...parts.map(({ prefixItems }) => listAt(prefixItems).length));
  const contained = parts.flatMap((part) => part.contains ?? []);
  const fewest = Math.max(
    lowerBound(parts, "minItems"),
    lowerBound(parts, "minContains"),
    Number(contained.length > 0),
  );
  const length = Math.min(
    MOST_VALUES,
    upperBound(parts, "maxItems"),
    Math.max(fewest, room > 0 ? Math.max(1, leading) : 0),
  );
  const isUnique = parts.some((part) => part.uniqueItems);
  const items: Json[] = [];
  while (items.length < length) {
    const own = parts.flatMap((part) => itemSchemas(part, items.length));
    const together = items.length >= Math.min(leading, length - 1) ? [...own, ...contained] : own;
    const mustDiffer = isUnique && items.length > 0;
    const item = mustDiffer ? unlike(search.fitting(together, room - 1), items) : search.first(together, room - 1);
    if (item === undefined) break;
    items.push(item);
  }
  yield items;
  yield [];
}
