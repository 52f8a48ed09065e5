import { isInSet } from "./membership.js";
import type { OptionalJson, SetOf, ValueSet } from "./sets.js";

/** The result of searching a set for a value. "none" proves that the set is empty, and "unknown" proves nothing. */
export type SearchResult =
  { kind: "found"; value: OptionalJson } | { kind: "none" } | { kind: "unknown"; reason: string };

export const NO_VALUE: SearchResult = { kind: "none" };
export const found = (value: OptionalJson): SearchResult => ({ kind: "found", value });
export const unknown = (reason: string): SearchResult => ({ kind: "unknown", reason });

/** The overall search, as the finders for each type see it. They call it for the members of arrays and objects. */
export interface Solver {
  solve(set: ValueSet): SearchResult;
  /** Counts steps, and throws at the limit. */
  spend(steps: number): void;
}

/** The primitive sets that a value must be in, and those that it must not be in. */
export class Facts {
  constructor(
    readonly inside: readonly ValueSet[],
    readonly outside: readonly ValueSet[],
  ) {}

  required<K extends ValueSet["kind"]>(kind: K): SetOf<K>[] {
    return this.inside.filter((set): set is SetOf<K> => set.kind === kind);
  }

  forbidden<K extends ValueSet["kind"]>(kind: K): SetOf<K>[] {
    return this.outside.filter((set): set is SetOf<K> => set.kind === kind);
  }

  /** The first fact that a value is known to violate. */
  violatedBy(value: OptionalJson): ValueSet | undefined {
    return this.inside.find((set) => isInSet(set, value) === false) ?? this.outside.find((set) => isInSet(set, value));
  }

  /** The first of the values that violates no fact. */
  firstSatisfying(values: Iterable<OptionalJson>): SearchResult | undefined {
    for (const value of values) if (!this.violatedBy(value)) return found(value);
    return undefined;
  }

  /** The "unknown" result for a value that was built to satisfy the facts and does not. It names the fact if it can. */
  undecided(value: OptionalJson, otherwise: string): SearchResult {
    const broken = this.violatedBy(value);
    if (broken?.kind === "opaque") return unknown(broken.reason);
    return unknown(broken?.kind === "text" ? broken.language.name : otherwise);
  }
}

/** Tries each option until one finds a value. The result is "none" only if it is "none" for every option. */
export function firstFound<T>(options: Iterable<T>, attempt: (option: T) => SearchResult): SearchResult {
  let result = NO_VALUE;
  for (const option of options) {
    const outcome = attempt(option);
    if (outcome.kind === "found") return outcome;
    if (result.kind === "none") result = outcome;
  }
  return result;
}
