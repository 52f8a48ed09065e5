import { getMember, type Json } from "../json/value.js";
import { getOrCreate } from "../util/collections.js";
import { type Facts, NO_VALUE, type SearchResult, type Solver, unknown } from "./facts.js";
import { isInSet } from "./membership.js";
import { all, any, exactly, hint, not, PRESENT, type SetOf, type ValueSet } from "./sets.js";

type Count = SetOf<"count">;

/** The values that are allowed at an index and add to the same counts, with one that represents them all. */
interface ItemClass {
  set: ValueSet;
  value: Json;
  counted: ReadonlySet<ValueSet>;
}

/** An array under construction: its last item, and how many items each count has so far. */
interface PartialArray {
  length: number;
  tally: readonly number[];
  last?: { itemClass: ItemClass; before: PartialArray };
}

/**
 * Searches for an array breadth first, adding one item at a time. Partial arrays with the same counts can be completed
 * in the same ways, so only one of them is kept.
 */
class ArraySearch {
  readonly #requiredCounts: Count[];
  /** The counts that must be reached, followed by those that must not be. */
  readonly #counts: Count[];
  readonly #forbiddenItems: Count[];
  readonly #items = new Map<number, ValueSet[]>();
  /** From this index on, the facts treat all indexes alike. */
  readonly #tail: number;
  readonly #classes = new Map<number, ItemClass[]>();
  #undecided: SearchResult | undefined;

  constructor(
    readonly facts: Facts,
    readonly solver: Solver,
  ) {
    this.#requiredCounts = facts.required("count");
    this.#forbiddenItems = facts.forbidden("count").filter(({ least }) => least === 1);
    this.#counts = [...this.#requiredCounts, ...facts.forbidden("count").filter(({ least }) => least > 1)];
    for (const { index, set } of facts.required("item"))
      getOrCreate(this.#items, index, (): ValueSet[] => []).push(set);
    for (const { index, set } of facts.forbidden("item"))
      getOrCreate(this.#items, index, (): ValueSet[] => []).push(not(set));
    const starts = [...this.#counts, ...this.#forbiddenItems].map(({ from }) => from);
    this.#tail = [...this.#items.keys()].reduce((tail, index) => Math.max(tail, index + 1), Math.max(0, ...starts));
  }

  #split(set: ValueSet, undecided: readonly ValueSet[], counted: readonly ValueSet[]): ItemClass[] {
    this.solver.spend(1);
    const outcome = this.solver.solve(set);
    const [next, ...later] = undecided;
    if (outcome.kind === "none") return [];
    if (next)
      return [
        ...this.#split(all([set, next]), later, [...counted, next]),
        ...this.#split(all([set, not(next)]), later, counted),
      ];
    if (outcome.kind === "found") return [{ set, value: outcome.value ?? null, counted: new Set(counted) }];
    this.#undecided ??= outcome;
    return [];
  }

  #classesAt(index: number): ItemClass[] {
    return getOrCreate(this.#classes, Math.min(index, this.#tail), () => {
      const applies = ({ from }: Count): boolean => from <= index;
      const allowed = this.#forbiddenItems.filter(applies).map(({ set }) => not(set));
      const counted = new Set(this.#counts.filter(applies).map(({ set }) => set));
      return this.#split(all([PRESENT, ...(this.#items.get(index) ?? []), ...allowed]), [...counted], []);
    });
  }

  #append(before: PartialArray, itemClass: ItemClass): PartialArray | undefined {
    const tally = this.#counts.map(({ from, set, least }, at) =>
      Math.min(least, (before.tally[at] ?? 0) + Number(from <= before.length && itemClass.counted.has(set))),
    );
    const isOver = this.#counts.some(({ least }, at) => at >= this.#requiredCounts.length && tally[at] === least);
    return isOver ? undefined : { length: before.length + 1, tally, last: { itemClass, before } };
  }

  /** Chooses each item's value: close to the hinted example, and distinct where `uniqueItems` demands it. */
  #chooseItems(partial: PartialArray): Json[] {
    const classes: ItemClass[] = [];
    for (let { last } = partial; last; last = last.before.last) classes.push(last.itemClass);
    const values: Json[] = [];
    const example = this.facts.required("hint")[0]?.value;
    for (const { set, value } of classes.reverse()) {
      const repeats = this.facts.required("unique").length > 0 ? values.map(exactly) : [];
      const hinted = this.facts.forbidden("unique").length > 0 ? 0 : values.length;
      const better = this.solver.solve(
        all([set, not(any(repeats)), hint(getMember(example, hinted) ?? getMember(example, 0))]),
      );
      values.push(better.kind === "found" ? (better.value ?? null) : value);
    }
    return values;
  }

  find(): SearchResult {
    const required = [...this.#items].filter(([, sets]) => isInSet(all(sets), undefined) === false);
    const shortest = required.reduce((length, [index]) => Math.max(length, index + 1), 0);
    const queue: PartialArray[] = [{ length: 0, tally: this.#counts.map(() => 0) }];
    const seen = new Set<string>();
    for (const partial of queue) {
      if (partial.length >= shortest && this.#requiredCounts.every(({ least }, at) => partial.tally[at] === least)) {
        const values = this.#chooseItems(partial);
        if (this.facts.required("unique").length + this.facts.forbidden("unique").length === 0)
          return { kind: "found", value: values };
        const fitting = this.facts.firstSatisfying([values, [...values, ...values.slice(-1)]]);
        if (fitting) return fitting;
        if (values.length > 1) this.#undecided ??= unknown("uniqueItems");
      }
      for (const itemClass of this.#classesAt(partial.length)) {
        this.solver.spend(1 + this.#counts.length);
        const next = this.#append(partial, itemClass);
        // Lengths up to two past the tail are kept apart, since an array that must have duplicates needs two items.
        const key = next && `${Math.min(next.length, this.#tail + 2)} ${next.tally}`;
        if (!next || !key || seen.has(key)) continue;
        seen.add(key);
        queue.push(next);
      }
    }
    return this.#undecided ?? NO_VALUE;
  }
}

export const findArray = (facts: Facts, solver: Solver): SearchResult => new ArraySearch(facts, solver).find();
