import { MocozError } from "../util/errors.js";
import { Assumptions } from "./assumptions.js";
import { findByType } from "./by-type.js";
import { Facts, firstFound, NONE, type Outcome, type Solver, unknown } from "./facts.js";
import { holds } from "./holds.js";
import type { Value, ValueSet } from "./sets.js";

/** The limit for one search. A step is one fact that is examined, or one transition of an automaton. */
const MOST_STEPS = 2_000_000;
const MOST_NESTED = 600;
const MOST_REFUSALS = 24;

class TooMuchWork extends Error {}

const settled = new WeakMap<ValueSet, Outcome>();

/**
 * A backtracking search. It builds a candidate from the primitive facts alone, and branches only on a union that the
 * candidate is not in.
 */
class Search implements Solver {
  #steps = 0;
  #nesting = 0;
  /** The sets that are being solved further up the stack, and the sets that are empty provided that those are. */
  readonly #presumedEmpty = new Set<ValueSet>();
  #presumptions = 0;

  spend(steps: number): void {
    this.#steps += steps;
    if (this.#steps > MOST_STEPS || this.#nesting > MOST_NESTED) throw new TooMuchWork();
  }

  solve(set: ValueSet): Outcome {
    const known = settled.get(set);
    if (known) return known;
    // A recursive set: its smallest value cannot contain another of its values, so the inner one may be presumed empty.
    if (this.#presumedEmpty.has(set)) {
      this.#presumptions++;
      return NONE;
    }
    const presumptions = this.#presumptions;
    const earlier = this.#presumedEmpty.size;
    this.#presumedEmpty.add(set);
    const outcome = this.assume(set, new Assumptions());
    if (outcome.kind === "none" && presumptions < this.#presumptions) return outcome;
    const isLast = this.#presumedEmpty.size === earlier + 1;
    for (const each of isLast ? [set] : [...this.#presumedEmpty].slice(earlier)) this.#presumedEmpty.delete(each);
    settled.set(set, outcome);
    return outcome;
  }

  assume(set: ValueSet, assumed: Assumptions, judge?: (value: Value) => Outcome): Outcome {
    const undo = assumed.checkpoint();
    this.#nesting++;
    const outcome = assumed.add(set) ? this.#decide(assumed, judge) : NONE;
    this.#nesting--;
    undo();
    return outcome;
  }

  #decide(assumed: Assumptions, judge?: (value: Value) => Outcome): Outcome {
    const choices = assumed.choices
      .filter((options) => !options.some((option) => assumed.sideOf(option)))
      .map((options) => options.filter((option) => assumed.sideOf(option) === undefined))
      .sort((a, b) => a.length - b.length);
    this.spend(1 + assumed.sides.size);
    if (choices[0]?.length === 0) return NONE;
    let outcome = findByType(new Facts(assumed.inside, assumed.outside), this);
    if (outcome.kind === "none") return outcome;
    let choice = choices[0];
    if (outcome.kind === "found") {
      const { value } = outcome;
      const broken = choices.find((options) => !options.some((option) => holds(option, value)));
      if (!broken && judge) outcome = judge(value);
      if (!broken && outcome.kind === "found") return outcome;
      choice = broken ?? choice;
    }
    return choice ? firstFound(choice, (option) => this.assume(option, assumed, judge)) : outcome;
  }
}

/**
 * The solver's entry point: finds a value in a set, or proves that the set is empty. The search cannot see into opaque
 * sets, so each value must also pass `confirm`. If all the values found fail that, the result is "unknown".
 */
export function findValue(set: ValueSet, confirm: (value: Value) => boolean = () => true): Outcome {
  let refusals = 0;
  const refused = (): Outcome => unknown(opaqueIn(set) ?? "these conditions together");
  const judge = (value: Value): Outcome => {
    if (confirm(value)) return { kind: "found", value };
    if (++refusals >= MOST_REFUSALS) throw new TooMuchWork();
    return refused();
  };
  try {
    return new Search().assume(set, new Assumptions(), judge);
  } catch (error) {
    if (error instanceof MocozError) return unknown(`a matcher that fails: ${error.message}`);
    if (!(error instanceof TooMuchWork)) throw error;
    return refusals > 0 ? refused() : unknown(`rules that take more than ${MOST_STEPS.toLocaleString("en")} steps`);
  }
}

function opaqueIn(set: ValueSet, seen = new Set<ValueSet>()): string | undefined {
  if (set.kind === "opaque") return set.reason;
  if (seen.has(set)) return undefined;
  seen.add(set);
  if ("set" in set) return opaqueIn(set.set, seen);
  if (set.kind === "deferred") return opaqueIn(set.get(), seen);
  for (const each of "sets" in set ? set.sets : []) {
    const reason = opaqueIn(each, seen);
    if (reason !== undefined) return reason;
  }
  return undefined;
}
