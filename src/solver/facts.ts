import { holds } from "./holds.js";
import type { SetOf, Value, ValueSet } from "./sets.js";

/** What a search for a value comes to. Only "none" is a proof. */
export type Outcome = { kind: "found"; value: Value } | { kind: "none" } | { kind: "unknown"; reason: string };

export const NONE: Outcome = { kind: "none" };
export const found = (value: Value): Outcome => ({ kind: "found", value });
export const unknown = (reason: string): Outcome => ({ kind: "unknown", reason });

/** What the search for a value of one type may ask of the whole search. */
export interface Solver {
  solve(set: ValueSet): Outcome;
  /** Counts work, and throws when there has been too much. */
  spend(steps: number): void;
}

/** The sets that a value must be in, and those that it must not be in. */
export class Facts {
  constructor(
    readonly inside: readonly ValueSet[],
    readonly outside: readonly ValueSet[],
  ) {}

  true<K extends ValueSet["kind"]>(kind: K): SetOf<K>[] {
    return this.inside.filter((set): set is SetOf<K> => set.kind === kind);
  }

  false<K extends ValueSet["kind"]>(kind: K): SetOf<K>[] {
    return this.outside.filter((set): set is SetOf<K> => set.kind === kind);
  }

  /** The first set that a value is known to be on the wrong side of. */
  brokenBy(value: Value): ValueSet | undefined {
    return this.inside.find((set) => holds(set, value) === false) ?? this.outside.find((set) => holds(set, value));
  }

  /** The first of some values that keeps to all the facts. */
  firstOf(values: Iterable<Value>): Outcome | undefined {
    for (const value of values) if (!this.brokenBy(value)) return found(value);
    return undefined;
  }

  /** Why a value that was built to fit does not. */
  doubt(value: Value, otherwise: string): Outcome {
    const broken = this.brokenBy(value);
    if (broken?.kind === "opaque") return unknown(broken.reason);
    return unknown(broken?.kind === "text" ? broken.language.name : otherwise);
  }
}

/** The first value that is found. It is none only if every way gives none. */
export function firstFound<T>(ways: Iterable<T>, attempt: (way: T) => Outcome): Outcome {
  let result = NONE;
  for (const way of ways) {
    const outcome = attempt(way);
    if (outcome.kind === "found") return outcome;
    if (result.kind === "none") result = outcome;
  }
  return result;
}
