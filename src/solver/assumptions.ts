import { not, type ValueSet } from "./sets.js";

/** What has been assumed of one value: the side of each set that it is on, and the choices that are still open. */
export class Assumptions {
  readonly sides = new Map<ValueSet, boolean>();
  readonly inside: ValueSet[] = [];
  readonly outside: ValueSet[] = [];
  readonly choices: (readonly ValueSet[])[] = [];
  readonly #trail: ValueSet[] = [];

  /** False if it contradicts what is assumed already. */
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

  /** True or false if that is assumed of a set, and otherwise undefined. */
  sideOf(set: ValueSet): boolean | undefined {
    if (set.kind !== "not") return set.kind === "hint" || this.sides.get(set);
    const side = this.sideOf(set.set);
    return side === undefined ? undefined : !side;
  }

  /** Returns what takes back all that is assumed from now on. */
  checkpoint(): () => void {
    const lists = [this.#trail, this.inside, this.outside, this.choices];
    const lengths = lists.map((list) => list.length);
    return () => {
      for (const set of this.#trail.slice(lengths[0])) this.sides.delete(set);
      for (const [index, list] of lists.entries()) list.length = lengths[index] ?? 0;
    };
  }
}
