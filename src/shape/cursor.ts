import type { JsonKey } from "../json/value.js";
import { keyOf, parseJsonPath, type Step } from "../languages/json-path/parse.js";
import type { Rule } from "../model/rule.js";
import { type Terms, termsOf } from "./words.js";

/** A rule whose JSONPath is being followed down the example. `steps` is the part of the path that is left. */
export interface Cursor {
  rule: Rule & Terms;
  steps: readonly Step[];
  /** Whether the steps taken so far select exactly one value. */
  isDefinite: boolean;
  /** The next step follows a `..`, so it does not have to match at this level. */
  isSearching: boolean;
  /** One of the steps taken so far was `..`. */
  hasDescended: boolean;
  /** The next step is a filter that tests the current value, which is an array item. */
  isFiltering: boolean;
}

/** These stand for every key, and every index, that no rule names. */
export const OTHER_KEY = Symbol("other key");
export const OTHER_ITEM = Symbol("other item");
export type Member = JsonKey | typeof OTHER_KEY | typeof OTHER_ITEM;

/**
 * Adds a cursor. For a path that goes on with `..` it adds two: one descends further, and one tries the rest of the
 * path here.
 */
function add(
  cursors: Cursor[],
  rule: Cursor["rule"],
  steps: readonly Step[],
  isDefinite: boolean,
  hasDescended: boolean,
): Cursor[] {
  cursors.push({ rule, steps, isDefinite, hasDescended, isSearching: false, isFiltering: false });
  if (steps[0]?.kind === "descend")
    cursors.push({
      rule,
      steps: steps.slice(1),
      isDefinite: false,
      hasDescended: true,
      isSearching: true,
      isFiltering: false,
    });
  return cursors;
}

export function cursorsOf(rules: readonly Rule[]): Cursor[] {
  const cursors: Cursor[] = [];
  for (const { path, schema, onlyWherePresent, at } of rules) {
    const { words, schemas } = termsOf(schema);
    add(cursors, { path, schema, onlyWherePresent, at, words, schemas }, parseJsonPath(path).steps, true, false);
  }
  return cursors;
}

/** Adds the cursor with its next step taken. */
export function addStepped(cursors: Cursor[], { rule, steps, isDefinite, hasDescended }: Cursor): Cursor[] {
  const namesOne = steps[0] !== undefined && keyOf(steps[0]) !== undefined;
  return add(cursors, rule, steps.slice(1), isDefinite && namesOne, hasDescended);
}

/** Whether a key of a path names a member. A negative index counts from the end of an array of this length. */
export const names = (key: JsonKey | undefined, member: Member, length: number): boolean =>
  member === (typeof key === "number" && key < 0 ? key + length : key);

function selects(step: Step, member: Member, length: number): boolean {
  if (step.kind === "keys") return step.keys.some((key) => names(key, member, length));
  const fromStart = (index: number): number => (index < 0 ? index + length : index);
  if (step.kind !== "slice") return step.kind === "wildcard";
  if (member === OTHER_ITEM) return step.to === undefined;
  return typeof member === "number" && member >= fromStart(step.from ?? 0) && member < fromStart(step.to ?? Infinity);
}

/** The cursors that continue into one member of a value. `length` is the length of the example's array. */
export function advance(cursors: readonly Cursor[], member: Member, length = 0): Cursor[] {
  const next: Cursor[] = [];
  for (const cursor of cursors) {
    const step = cursor.steps[0];
    if (step === undefined) continue;
    const isItem = typeof member === "number" || member === OTHER_ITEM;
    if (step.kind === "descend") add(next, cursor.rule, cursor.steps, false, cursor.hasDescended);
    else if (step.kind === "filter" && isItem && !cursor.isSearching)
      next.push({ ...cursor, isDefinite: false, isFiltering: true });
    else if (selects(step, member, length)) addStepped(next, cursor);
  }
  if (!next.some(({ hasDescended }) => hasDescended)) return next;
  // A path with two `..` reaches the same value by several routes, so duplicates are dropped.
  const isSame = (a: Cursor, b: Cursor): boolean => a.rule === b.rule && a.steps.length === b.steps.length;
  return next.filter((cursor, index) => next.findIndex((other) => isSame(cursor, other)) === index);
}

/** Whether the rule fails when its value is absent. */
export const needsValue = ({ rule }: Cursor): boolean =>
  !rule.onlyWherePresent && !rule.words.includes("optional") && !rule.words.includes("absent");

/** The keys and indexes that the next step names explicitly. */
export const namedBy = ({ steps }: Cursor): readonly JsonKey[] => (steps[0]?.kind === "keys" ? steps[0].keys : []);

/** The key or index that must be present for the rule to pass, if there is exactly one. */
export function demandedBy(cursor: Cursor): JsonKey | undefined {
  const step = cursor.steps[0];
  return step && !cursor.isSearching && needsValue(cursor) ? keyOf(step) : undefined;
}

/** Whether the value must be an object or an array, for the rules on its members to pass. */
export function containerOf(cursors: readonly Cursor[]): "object" | "array" | undefined {
  const key = cursors.map(demandedBy).find((each) => each !== undefined);
  if (key === undefined) return undefined;
  return typeof key === "string" ? "object" : "array";
}

/** The indexes that the rules name explicitly. A negative one counts from the end. */
export function positionsIn(cursors: readonly Cursor[]): number[] {
  return cursors.flatMap((cursor) => {
    const step = cursor.steps[0];
    const named = step?.kind === "slice" ? [step.from, step.to && step.to - 1] : namedBy(cursor);
    return named.filter((key) => typeof key === "number");
  });
}

/** Whether a rule allows a member that the example does not have. */
export function admits(cursor: Cursor, member: Member): boolean {
  const { rule, steps, hasDescended } = cursor;
  if (rule.onlyWherePresent || hasDescended || steps[0]?.kind === "descend") return false;
  const replacesExample = rule.schemas.length > 0 || rule.words.includes("any");
  return typeof member === "symbol" ? replacesExample && steps.length === 0 : replacesExample || needsValue(cursor);
}
