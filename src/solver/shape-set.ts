import type { Json, JsonObject } from "../json/value.js";
import { matchesShape } from "../shape/matcher.js";
import type { RequiredSelection, Shape, ShapeOf } from "../shape/shape.js";
import { groupBy } from "../util/collections.js";
import { filterSet, jsonPathSelects } from "./json-path-set.js";
import { schemaSet } from "./schema-set.js";
import { findValue } from "./search.js";
import {
  all,
  any,
  count,
  deferred,
  EVERYTHING,
  everyEntry,
  everyItem,
  exactly,
  hint,
  item,
  keysExcept,
  member,
  NOTHING,
  not,
  ofType,
  opaque,
  optional,
  PRESENT,
  parsesAs,
  type ValueSet,
  without,
} from "./sets.js";

export interface ShapeSetOptions {
  /** Part of the cache key of deferred sets, so options with the same name must behave the same. */
  name: string;
  /** The strings come from a header or from XML, so a schema may also read "12" as a number. */
  isText?: boolean;
  /** Gives a set to use in place of the usual one for a shape's kind. By default a placeholder accepts any value. */
  override?: (shape: Shape) => ValueSet | undefined;
}

const EMPTY = any([...[null, "", [], {}].map(exactly), ofType("number"), ofType("boolean")]);

const selectionSet = ({ steps }: RequiredSelection): ValueSet =>
  jsonPathSelects(steps, PRESENT) ?? opaque("a rule whose path selects nothing in the example", JSON.stringify(steps));

function textSet(schema: JsonObject): ValueSet {
  const set = schemaSet(schema);
  return [schema.type].flat().includes("string") ? set : any([set, parsesAs(set)]);
}

function lateSet(shape: ShapeOf<"late">, options: ShapeSetOptions): ValueSet {
  const key = `${options.name} ${shape.key()}`;
  if (!shape.byType) return opaque("a rule with a negative index", key);
  const like = (value: Json): ValueSet => valueSet(shape.shapeFor(value), options);
  const containers = any([ofType("object"), ofType("array")]);
  const byType = (): ValueSet =>
    any([all([ofType("object"), like({})]), all([ofType("array"), like([])]), without(like(null), containers)]);
  return deferred(byType, key);
}

function kindSet(shape: Shape, options: ShapeSetOptions): ValueSet {
  const setOf = (each: Shape): ValueSet => valueSet(each, options);
  const memberSet = (each: Shape): ValueSet => (each.optional ? optional(setOf(each)) : all([PRESENT, setOf(each)]));
  switch (shape.kind) {
    case "any":
    case "placeholder":
      return EVERYTHING;
    case "absent":
      return NOTHING;
    case "equal":
      return exactly(shape.value);
    case "type":
      return ofType(shape.type);
    case "object":
      return all([
        ...Array.from(shape.members, ([key, each]) => member(key, memberSet(each))),
        everyEntry(keysExcept(shape.members.keys()), setOf(shape.rest)),
      ]);
    case "list":
      return all([
        ...shape.items.map((each, index) => item(index, memberSet(each))),
        everyItem(setOf(shape.rest), shape.items.length),
      ]);
    case "bag":
      return all([unorderedArraySet(shape, setOf), shape.each ? everyItem(setOf(shape.each), 0) : EVERYTHING]);
    case "either":
      return any(shape.options.map(setOf));
    case "when": {
      const passes = filterSet(shape.filter);
      return any([all([passes, setOf(shape.passing)]), without(setOf(shape.failing), passes)]);
    }
    case "late":
      return lateSet(shape, options);
  }
}

function valueSet(shape: Shape, options: ShapeSetOptions): ValueSet {
  const set = all([
    options.override?.(shape) ?? kindSet(shape, options),
    shape.notEmpty ? not(EMPTY) : EVERYTHING,
    ...shape.schemas.map(({ schema }) => (options.isText ? textSet(schema) : schemaSet(schema))),
    ...shape.selections.map(selectionSet),
  ]);
  return shape.nullable ? any([set, ofType("null")]) : set;
}

/** The values that match a shape. */
export const shapeSet = (shape: Shape, options: ShapeSetOptions = { name: "plain" }): ValueSet =>
  all([PRESENT, valueSet(shape, options)]);

/** Pairing is modelled exactly for up to this many distinct items, since each subset needs a condition. */
const MAX_PAIRED_ITEMS = 5;

function subsetsOf<T>(items: readonly T[]): T[][] {
  return items.reduce<T[][]>((subsets, each) => subsets.flatMap((subset) => [subset, [...subset, each]]), [[]]);
}

/**
 * The arrays that match an unordered example. By Hall's theorem, a pairing exists if every subset of N example items is
 * matched by at least N items of the array.
 */
function unorderedArraySet({ items, others }: ShapeOf<"bag">, setOf: (shape: Shape) => ValueSet): ValueSet {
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

export type Inclusion =
  | { kind: "yes" }
  | { kind: "no"; witness: Json }
  /** `reason` names what could not be decided, such as "the keyword unevaluatedProperties". */
  | { kind: "unknown"; reason: string };

/**
 * Decides whether every value that matches `narrow` also matches `wide`. If not, the witness is a value that matches
 * only `narrow`, as confirmed by the verifier's own matcher.
 */
export function includes(wide: Shape, narrow: Shape): Inclusion {
  const outcome = findValue(
    all([shapeSet(narrow), not(shapeSet(wide)), hint(narrow.example)]),
    (value) => value !== undefined && matchesShape(narrow, value) && !matchesShape(wide, value),
  );
  if (outcome.kind === "found") return { kind: "no", witness: outcome.value ?? null };
  return outcome.kind === "none" ? { kind: "yes" } : outcome;
}
