import type { JsonKey } from "../json/value.js";
import { type JsonPathStep, parseJsonPath, singleKey } from "../languages/json-path/parse.js";
import type { Rule } from "../model/rule.js";
import { parseRuleTerms, type RuleTerms } from "./rule-terms.js";

/** A rule whose JSONPath is being followed down the example. `steps` is the part of the path that is left. */
export interface RuleCursor {
  rule: Rule & RuleTerms;
  steps: readonly JsonPathStep[];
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
export type MemberKey = JsonKey | typeof OTHER_KEY | typeof OTHER_ITEM;

/** Adds a cursor. For `..` it adds two: one descends further, and one tries the rest of the path here. */
function addCursor(
  cursors: RuleCursor[],
  rule: RuleCursor["rule"],
  steps: readonly JsonPathStep[],
  isDefinite: boolean,
  hasDescended: boolean,
): RuleCursor[] {
  const cursor = { rule, steps, isDefinite, hasDescended, isSearching: false, isFiltering: false };
  cursors.push(cursor);
  if (steps[0]?.kind === "descend")
    cursors.push({ ...cursor, steps: steps.slice(1), isDefinite: false, hasDescended: true, isSearching: true });
  return cursors;
}

export function createCursors(rules: readonly Rule[]): RuleCursor[] {
  const cursors: RuleCursor[] = [];
  for (const { path, schema, onlyWherePresent, at } of rules) {
    const { words, schemas } = parseRuleTerms(schema);
    addCursor(cursors, { path, schema, onlyWherePresent, at, words, schemas }, parseJsonPath(path).steps, true, false);
  }
  return cursors;
}

/** Adds the cursor with its next step taken. */
export function addAdvanced(
  cursors: RuleCursor[],
  { rule, steps, isDefinite, hasDescended }: RuleCursor,
): RuleCursor[] {
  const namesOne = steps[0] !== undefined && singleKey(steps[0]) !== undefined;
  return addCursor(cursors, rule, steps.slice(1), isDefinite && namesOne, hasDescended);
}

/** Whether a key of a path names a member. A negative index counts from the end of an array of this length. */
export const keyMatches = (key: JsonKey | undefined, member: MemberKey, length: number): boolean =>
  member === (typeof key === "number" && key < 0 ? key + length : key);

function selects(step: JsonPathStep, member: MemberKey, length: number): boolean {
  if (step.kind === "keys") return step.keys.some((key) => keyMatches(key, member, length));
  const fromStart = (index: number): number => (index < 0 ? index + length : index);
  if (step.kind !== "slice") return step.kind === "wildcard";
  if (member === OTHER_ITEM) return step.to === undefined;
  return typeof member === "number" && member >= fromStart(step.from ?? 0) && member < fromStart(step.to ?? Infinity);
}

/** The cursors that continue into one member of a value. `length` is the length of the example's array. */
export function advanceCursors(cursors: readonly RuleCursor[], member: MemberKey, length = 0): RuleCursor[] {
  const next: RuleCursor[] = [];
  for (const cursor of cursors) {
    const step = cursor.steps[0];
    if (step === undefined) continue;
    const isItem = typeof member === "number" || member === OTHER_ITEM;
    if (step.kind === "descend") addCursor(next, cursor.rule, cursor.steps, false, cursor.hasDescended);
    else if (step.kind === "filter" && isItem && !cursor.isSearching)
      next.push({ ...cursor, isDefinite: false, isFiltering: true });
    else if (selects(step, member, length)) addAdvanced(next, cursor);
  }
  if (!next.some(({ hasDescended }) => hasDescended)) return next;
  // A path with two `..` reaches the same value by several routes, so duplicates are dropped.
  const isSame = (a: RuleCursor, b: RuleCursor): boolean => a.rule === b.rule && a.steps.length === b.steps.length;
  return next.filter((cursor, index) => next.findIndex((other) => isSame(cursor, other)) === index);
}

/** Whether the rule fails when its value is absent. */
export const requiresValue = ({ rule }: RuleCursor): boolean =>
  !rule.onlyWherePresent && !rule.words.includes("optional") && !rule.words.includes("absent");

/** The keys and indexes that the next step names explicitly. */
export const namedKeys = ({ steps }: RuleCursor): readonly JsonKey[] =>
  steps[0]?.kind === "keys" ? steps[0].keys : [];

/** The key or index that must be present for the rule to pass, if there is exactly one. */
export function requiredKey(cursor: RuleCursor): JsonKey | undefined {
  const step = cursor.steps[0];
  return step && !cursor.isSearching && requiresValue(cursor) ? singleKey(step) : undefined;
}

/** Whether the value must be an object or an array, for the rules on its members to pass. */
export function requiredContainer(cursors: readonly RuleCursor[]): "object" | "array" | undefined {
  const key = cursors.map(requiredKey).find((each) => each !== undefined);
  if (key === undefined) return undefined;
  return typeof key === "string" ? "object" : "array";
}

/** The indexes that the rules name explicitly. A negative one counts from the end. */
export function namedIndexes(cursors: readonly RuleCursor[]): number[] {
  return cursors.flatMap((cursor) => {
    const step = cursor.steps[0];
    const named = step?.kind === "slice" ? [step.from, step.to && step.to - 1] : namedKeys(cursor);
    return named.filter((key) => typeof key === "number");
  });
}

/** Whether a rule allows a member that the example does not have. */
export function allowsExtraMember(cursor: RuleCursor, member: MemberKey): boolean {
  const { rule, steps, hasDescended } = cursor;
  if (rule.onlyWherePresent || hasDescended || steps[0]?.kind === "descend") return false;
  const replacesExample = rule.schemas.length > 0 || rule.words.includes("any");
  return typeof member === "symbol" ? replacesExample && steps.length === 0 : replacesExample || requiresValue(cursor);
}
