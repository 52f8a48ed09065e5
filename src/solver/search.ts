import { MocozError } from "../util/errors.js";
import { findArray } from "./arrays.js";
import { Facts, firstFound, found, NO_VALUE, type SearchResult, type Solver, unknown } from "./facts.js";
import { isInSet, typeOfValue } from "./membership.js";
import { findNumber } from "./numbers.js";
import { findObject } from "./objects.js";
import { not, type OptionalJson, type ValueSet, type ValueType } from "./sets.js";
import { findString } from "./strings/find.js";

/** The limit for one search. A step is one fact that is examined, or one transition of an automaton. */
const MAX_STEPS = 2_000_000;
const MAX_NESTING = 600;
const MAX_REJECTED = 24;
/** Recursive sets below this many others wait in a queue. That keeps the call stack and the witnesses shallow. */
const MAX_RECURSIVE_DEPTH = 4;

class SearchLimitReached extends Error {}

const solved = new WeakMap<ValueSet, SearchResult>();

function isRecursive(set: ValueSet): boolean {
  if (set.kind === "all" || set.kind === "any") return set.sets.some(isRecursive);
  return set.kind === "deferred" || (set.kind === "not" && isRecursive(set.set));
}

/** What the search has assumed about one value: the sets that it is in or not in, and the undecided unions. */
class Assumptions {
  readonly membership = new Map<ValueSet, boolean>();
  readonly inside: ValueSet[] = [];
  readonly outside: ValueSet[] = [];
  readonly choices: (readonly ValueSet[])[] = [];
  readonly #added: ValueSet[] = [];

  /** Assumes that the value is in the set, or is not. Returns false if that contradicts an earlier assumption. */
  add(set: ValueSet, isIn = true): boolean {
    if (set.kind === "not") return this.add(set.set, !isIn);
    if (set.kind === "hint" && !isIn) return false;
    if (this.membership.has(set)) return this.membership.get(set) === isIn;
    this.membership.set(set, isIn);
    this.#added.push(set);
    if (set.kind === "deferred") return this.add(set.get(), isIn);
    if (set.kind !== "all" && set.kind !== "any") (isIn ? this.inside : this.outside).push(set);
    else if ((set.kind === "all") === isIn) return set.sets.every((each) => this.add(each, isIn));
    else this.choices.push(isIn ? set.sets : set.sets.map(not));
    return true;
  }

  /** Whether the value is assumed to be in a set. Undefined if nothing is assumed about that. */
  isIn(set: ValueSet): boolean | undefined {
    if (set.kind !== "not") return set.kind === "hint" || this.membership.get(set);
    const isInside = this.isIn(set.set);
    return isInside === undefined ? undefined : !isInside;
  }

  /** Returns a function that undoes all the assumptions made after this call. */
  checkpoint(): () => void {
    const lists = [this.#added, this.inside, this.outside, this.choices];
    const lengths = lists.map((list) => list.length);
    return () => {
      for (const set of this.#added.slice(lengths[0])) this.membership.delete(set);
      for (const [index, list] of lists.entries()) list.length = lengths[index] ?? 0;
    };
  }
}

/**
 * A backtracking search. It builds a candidate from the primitive facts alone, and branches only on a union that the
 * candidate is not in.
 */
class Search implements Solver {
  #steps = 0;
  #nesting = 0;
  /** The sets that are being solved, outermost first. */
  readonly #stack: ValueSet[] = [];
  /** Each set that is presumed empty, with the sets whose result rests on that. */
  readonly #presumedEmpty = new Map<ValueSet, Set<ValueSet>>();
  /** The presumed sets that have yet to be examined, or must be examined again. */
  readonly #queue = new Set<ValueSet>();
  #presumptions = 0;

  spend(steps: number): void {
    this.#steps += steps;
    if (this.#steps > MAX_STEPS || this.#nesting > MAX_NESTING) throw new SearchLimitReached();
  }

  /**
   * Sets may be recursive. The smallest value of a set cannot contain another of its values, so a set may be presumed
   * empty while it is being solved. If it then has a value after all, the sets that relied on this are examined again.
   */
  solve(set: ValueSet): SearchResult {
    const outer = this.#stack.at(-1);
    if (!solved.has(set) && !this.#presumedEmpty.has(set)) {
      this.#presumedEmpty.set(set, new Set());
      const isTooDeep = isRecursive(set) && this.#stack.filter(isRecursive).length >= MAX_RECURSIVE_DEPTH;
      if (isTooDeep) this.#queue.add(set);
      else this.#examine(set);
      if (!outer) this.#settle(set);
    }
    const known = solved.get(set);
    if (known) return known;
    if (outer) this.#presumedEmpty.get(set)?.add(outer);
    this.#presumptions++;
    return NO_VALUE;
  }

  #examine(set: ValueSet): void {
    const presumptions = this.#presumptions;
    this.#stack.push(set);
    const outcome = this.assume(set, new Assumptions());
    this.#stack.pop();
    if (outcome.kind === "none" && presumptions < this.#presumptions) return;
    solved.set(set, outcome);
    for (const dependent of outcome.kind === "none" ? [] : (this.#presumedEmpty.get(set) ?? []))
      this.#queue.add(dependent);
    this.#presumedEmpty.delete(set);
  }

  /** Works off the queue until `goal` has a result. If the queue runs out first, every presumption is proved. */
  #settle(goal: ValueSet): void {
    for (const set of this.#queue) {
      if (solved.has(goal)) break;
      this.#queue.delete(set);
      if (!solved.has(set)) this.#examine(set);
    }
    if (!solved.has(goal)) for (const set of this.#presumedEmpty.keys()) solved.set(set, NO_VALUE);
    this.#presumedEmpty.clear();
    this.#queue.clear();
  }

  assume(set: ValueSet, assumed: Assumptions, confirmValue?: (value: OptionalJson) => SearchResult): SearchResult {
    const undo = assumed.checkpoint();
    this.#nesting++;
    const outcome = assumed.add(set) ? this.#decide(assumed, confirmValue) : NO_VALUE;
    this.#nesting--;
    undo();
    return outcome;
  }

  #decide(assumed: Assumptions, confirmValue?: (value: OptionalJson) => SearchResult): SearchResult {
    const choices = assumed.choices
      .filter((options) => !options.some((option) => assumed.isIn(option)))
      .map((options) => options.filter((option) => assumed.isIn(option) === undefined))
      .sort((a, b) => a.length - b.length);
    this.spend(1 + assumed.membership.size);
    if (choices[0]?.length === 0) return NO_VALUE;
    let outcome = findByType(new Facts(assumed.inside, assumed.outside), this);
    if (outcome.kind === "none") return outcome;
    let choice = choices[0];
    if (outcome.kind === "found") {
      const { value } = outcome;
      const broken = choices.find((options) => !options.some((option) => isInSet(option, value)));
      if (!broken && confirmValue) outcome = confirmValue(value);
      if (!broken && outcome.kind === "found") return outcome;
      choice = broken ?? choice;
    }
    return choice ? firstFound(choice, (option) => this.assume(option, assumed, confirmValue)) : outcome;
  }
}

/**
 * The solver's entry point: finds a value in a set, or proves that the set is empty. The search cannot see into opaque
 * sets, so each value must also pass `confirm`. If all the values found fail that, the result is "unknown".
 */
export function findValue(set: ValueSet, confirm: (value: OptionalJson) => boolean = () => true): SearchResult {
  let rejected = 0;
  const unconfirmed = (): SearchResult => unknown(findOpaqueReason(set) ?? "these conditions together");
  const confirmValue = (value: OptionalJson): SearchResult => {
    if (confirm(value)) return { kind: "found", value };
    if (++rejected >= MAX_REJECTED) throw new SearchLimitReached();
    return unconfirmed();
  };
  try {
    return new Search().assume(set, new Assumptions(), confirmValue);
  } catch (error) {
    if (error instanceof MocozError) return unknown(`a matcher that fails: ${error.message}`);
    if (!(error instanceof SearchLimitReached)) throw error;
    return rejected > 0 ? unconfirmed() : unknown(`rules that take more than ${MAX_STEPS.toLocaleString("en")} steps`);
  }
}

function findOpaqueReason(set: ValueSet, seen = new Set<ValueSet>()): string | undefined {
  if (set.kind === "opaque") return set.reason;
  if (seen.has(set)) return undefined;
  seen.add(set);
  if ("set" in set) return findOpaqueReason(set.set, seen);
  if (set.kind === "deferred") return findOpaqueReason(set.get(), seen);
  for (const each of "sets" in set ? set.sets : []) {
    const reason = findOpaqueReason(each, seen);
    if (reason !== undefined) return reason;
  }
  return undefined;
}

/** The types are tried in this order, which gives the most readable witness. */
const FINDERS: Record<ValueType, (facts: Facts, solver: Solver) => SearchResult> = {
  absent: (facts) => facts.firstSatisfying([undefined]) ?? NO_VALUE,
  string: findString,
  number: findNumber,
  boolean: (facts) => facts.firstSatisfying([true, false]) ?? NO_VALUE,
  null: (facts) => facts.firstSatisfying([null]) ?? NO_VALUE,
  object: findObject,
  array: findArray,
};
const TYPES = Object.keys(FINDERS) as ValueType[];

const TYPE_OF_FACT: Partial<Record<ValueSet["kind"], ValueType>> = {
  text: "string",
  length: "string",
  reads: "string",
  above: "number",
  multiple: "number",
  spelt: "number",
  item: "array",
  count: "array",
  unique: "array",
  member: "object",
  entry: "object",
  size: "object",
};

function typeRequiredBy(fact: ValueSet): ValueType | undefined {
  if (fact.kind === "type") return fact.type;
  return fact.kind === "equal" ? typeOfValue(fact.value) : TYPE_OF_FACT[fact.kind];
}

/** Finds a value that satisfies the facts, by trying each type that they allow. */
function findByType(facts: Facts, solver: Solver): SearchResult {
  const required = new Set(facts.inside.flatMap((fact) => typeRequiredBy(fact) ?? []));
  if (required.size > 1) return NO_VALUE;
  const hinted = facts.firstSatisfying(facts.required("hint").map(({ value }) => value));
  if (hinted) return hinted;
  const excluded = facts.forbidden("type").map(({ type }) => type);
  const types = (required.size > 0 ? [...required] : TYPES).filter((type) => !excluded.includes(type));
  return firstFound(types, (type) => {
    const outcome = FINDERS[type](facts, solver);
    if (outcome.kind !== "found" || facts.required("opaque").length + facts.forbidden("opaque").length === 0)
      return outcome;
    return facts.violatedBy(outcome.value)
      ? facts.undecided(outcome.value, "these rules together")
      : found(outcome.value);
  });
}
