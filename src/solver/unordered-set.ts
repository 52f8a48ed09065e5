import type { Shape, ShapeOf } from "../shape/shape.js";
import { groupBy } from "../util/collections.js";
import { all, any, count, EVERYTHING, not, opaque, type ValueSet } from "./sets.js";

/**
 * Pairing is modelled exactly for up to this many distinct items, since it takes one condition for each subset of them.
 */
const MAX_PAIRED_ITEMS = 5;

function subsetsOf<T>(items: readonly T[]): T[][] {
  return items.reduce<T[][]>((subsets, each) => subsets.flatMap((subset) => [subset, [...subset, each]]), [[]]);
}

/**
 * The arrays that match an unordered example. By Hall's theorem, a pairing exists if every subset of N example items is
 * matched by at least N items of the array.
 */
export function unorderedArraySet({ items, others }: ShapeOf<"bag">, setOf: (shape: Shape) => ValueSet): ValueSet {
  const wanted = items.map((shape) => ({ set: setOf(shape), isOptional: shape.optional }));
  const needed = [
    ...groupBy(
      wanted.filter(({ isOptional }) => !isOptional),
      ({ set }) => set,
    ),
  ];
  const offered = [...groupBy(wanted, ({ set }) => set)];
  const union = (groups: typeof offered): ValueSet => any(groups.map(([set]) => set));
  const size = (groups: typeof offered): number => groups.flatMap(([, alike]) => alike).length;
  const isSmall = offered.length <= MAX_PAIRED_ITEMS;
  const choices = isSmall ? subsetsOf(needed) : [needed];
  const hasOptional = size(needed) < items.length;
  const capacities = isSmall && hasOptional ? subsetsOf(offered) : [offered, []];
  const overflows = (subset: typeof offered): ValueSet =>
    count(not(union(offered.filter((group) => !subset.includes(group)))), size(subset) + 1);
  const key = `bag ${others} ${wanted.map(({ set, isOptional }) => `${set.id}${isOptional}`).sort()}`;
  return all([
    ...choices.map((groups) => count(union(groups), size(groups))),
    ...(others ? [] : capacities.map((subset) => not(overflows(subset)))),
    isSmall ? EVERYTHING : opaque(`a list of more than ${MAX_PAIRED_ITEMS} unlike items in any order`, key),
  ]);
}
