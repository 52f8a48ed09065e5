import { holds } from "./holds.js";
import type { SetOf, Value, ValueSet } from "./sets.js";

/** The result of searching a set for a value. "none" proves that the set is empty, and "unknown" proves nothing. */
export type Outcome = { kind: "found"; value: Value } | { kind: "none" } | { kind: "unknown"; reason: string };

export const NONE: Outcome = { kind: "none" };
export const found = (value: Value): Outcome => ({ kind: "found", value });
export const unknown = (reason: string): Outcome => ({ kind: "unknown", reason });

/** The overall search, as the finders for each type see it. They call it for the members of arrays and objects. */
export interface Solver {
  solve(set: ValueSet): Outcome;
  /** Counts steps, and throws at the limit. */
  spend(steps: number): void;
}

/** The primitive sets that a value must be in, and those that it must not be in. */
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

  /** The first fact that a value is known to violate. */
  brokenBy(value: Value): ValueSet | undefined {
    return this.inside.find((set) => holds(set, value) === false) ?? this.outside.find((set) => holds(set, value));
  }

  /** The first of the values that violates no fact. */
  firstOf(values: Iterable<Value>): Outcome | undefined {
    for (const value of values) if (!this.brokenBy(value)) return found(value);
    return undefined;
  }

  /** The "unknown" result for a value that was built to satisfy the facts and does not. It names the fact if it can. */
  doubt(value: Value, otherwise: string): Outcome {
    const broken = this.brokenBy(value);
    if (broken?.kind === "opaque") return unknown(broken.reason);
    return unknown(broken?.kind === "text" ? broken.language.name : otherwise);
  }
}

/** Tries each option until one finds a value. The result is "none" only if it is "none" for every option. */
export function firstFound<T>(ways: Iterable<T>, attempt: (way: T) => Outcome): Outcome {
  let result = NONE;
  for (const way of ways) {
    const outcome = attempt(way);
    if (outcome.kind === "found") return outcome;
    if (result.kind === "none") result = outcome;
  }
  return result;
}
