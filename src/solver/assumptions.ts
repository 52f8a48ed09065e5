import { not, type ValueSet } from "./sets.js";

/**
 * What the search has assumed about one value so far: which sets it is in or not in, and which unions are still
 * undecided.
 */
export class Assumptions {
  readonly sides = new Map<ValueSet, boolean>();
  readonly inside: ValueSet[] = [];
  readonly outside: ValueSet[] = [];
  readonly choices: (readonly ValueSet[])[] = [];
  readonly #trail: ValueSet[] = [];

  /** Assumes that the value is in the set, or is not. Returns false if that contradicts an earlier assumption. */
  add(set: ValueSet, isIn = true): boolean {
    if (set.kind === "not") return this.add(set.set, !isIn);
    if (set.kind === "hint" && !isIn) return false;
    if (this.sides.has(set)) return this.sides.get(set) === isIn;
    this.sides.set(set, isIn);
    this.#trail.push(set);
    if (set.kind === "deferred") return this.add(set.get(), isIn);
    if (set.kind !== "all" && set.kind !== "any") (isIn ? this.inside : this.outside).push(set);
    else if ((set.kind === "all") === isIn) return set.sets.every((each) => this.add(each, isIn));
    else this.choices.push(isIn ? set.sets : set.sets.map(not));
    return true;
  }

  /** Whether the value is assumed to be in a set. Undefined if nothing is assumed about that. */
  sideOf(set: ValueSet): boolean | undefined {
    if (set.kind !== "not") return set.kind === "hint" || this.sides.get(set);
    const side = this.sideOf(set.set);
    return side === undefined ? undefined : !side;
  }

  /** Returns a function that undoes all the assumptions made after this call. */
  checkpoint(): () => void {
    const lists = [this.#trail, this.inside, this.outside, this.choices];
    const lengths = lists.map((list) => list.length);
    return () => {
      for (const set of this.#trail.slice(lengths[0])) this.sides.delete(set);
      for (const [index, list] of lists.entries()) list.length = lengths[index] ?? 0;
    };
  }
}
