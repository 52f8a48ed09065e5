import { not, type ValueSet } from "./sets.js";

/**
 * What the search has assumed about one value so far: which sets it is in or not in, and which unions are still
 * undecided.
 */
export class Assumptions {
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
