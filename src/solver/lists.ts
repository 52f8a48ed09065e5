import { getMember, type Json } from "../json/value.js";
import { getOrCreate } from "../util/collections.js";
import { type Facts, NONE, type Outcome, type Solver, unknown } from "./facts.js";
import { holds } from "./holds.js";
import { all, any, exactly, hint, not, PRESENT, type SetOf, type ValueSet } from "./sets.js";

type Count = SetOf<"count">;

/**
 * The values that are allowed at an index and add to the same counts. They are interchangeable, so one represents them
 * all.
 */
interface Cell {
  set: ValueSet;
  value: Json;
  counted: ReadonlySet<ValueSet>;
}

/** An array under construction: its last item, and how many items each count has so far. */
interface Progress {
  length: number;
  tally: readonly number[];
  last?: { cell: Cell; before: Progress };
}

/**
 * Searches for an array breadth first, adding one item at a time. Partial arrays with the same counts can be completed
 * in the same ways, so only one of them is kept.
 */
class ListSearch {
  readonly #needs: Count[];
  /** The counts that must be reached, followed by those that must not be. */
  readonly #counts: Count[];
  readonly #bans: Count[];
  readonly #items = new Map<number, ValueSet[]>();
  /** From this index on, the facts treat all indexes alike. */
  readonly #tail: number;
  readonly #cells = new Map<number, Cell[]>();
  #doubt: Outcome | undefined;

  constructor(
    readonly facts: Facts,
    readonly solver: Solver,
  ) {
    this.#needs = facts.true("count");
    this.#bans = facts.false("count").filter(({ least }) => least === 1);
    this.#counts = [...this.#needs, ...facts.false("count").filter(({ least }) => least > 1)];
    for (const { index, set } of facts.true("item")) getOrCreate(this.#items, index, (): ValueSet[] => []).push(set);
    for (const { index, set } of facts.false("item"))
      getOrCreate(this.#items, index, (): ValueSet[] => []).push(not(set));
    const starts = [...this.#counts, ...this.#bans].map(({ from }) => from);
    this.#tail = [...this.#items.keys()].reduce((tail, index) => Math.max(tail, index + 1), Math.max(0, ...starts));
  }

  #split(set: ValueSet, undecided: readonly ValueSet[], counted: readonly ValueSet[]): Cell[] {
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
    this.#doubt ??= outcome;
    return [];
  }

  #cellsAt(index: number): Cell[] {
    return getOrCreate(this.#cells, Math.min(index, this.#tail), () => {
      const applies = ({ from }: Count): boolean => from <= index;
      const allowed = this.#bans.filter(applies).map(({ set }) => not(set));
      const counted = new Set(this.#counts.filter(applies).map(({ set }) => set));
      return this.#split(all([PRESENT, ...(this.#items.get(index) ?? []), ...allowed]), [...counted], []);
    });
  }

  #grown(before: Progress, cell: Cell): Progress | undefined {
    const tally = this.#counts.map(({ from, set, least }, at) =>
      Math.min(least, (before.tally[at] ?? 0) + Number(from <= before.length && cell.counted.has(set))),
    );
    const isOver = this.#counts.some(({ least }, at) => at >= this.#needs.length && tally[at] === least);
    return isOver ? undefined : { length: before.length + 1, tally, last: { cell, before } };
  }

  /**
   * Chooses each item's value: as close to the hinted example as possible, and distinct where `uniqueItems` demands it.
   */
  #valuesOf(progress: Progress): Json[] {
    const cells: Cell[] = [];
    for (let { last } = progress; last; last = last.before.last) cells.push(last.cell);
    const values: Json[] = [];
    const example = this.facts.true("hint")[0]?.value;
    for (const { set, value } of cells.reverse()) {
      const repeats = this.facts.true("unique").length > 0 ? values.map(exactly) : [];
      const hinted = this.facts.false("unique").length > 0 ? 0 : values.length;
      const better = this.solver.solve(
        all([set, not(any(repeats)), hint(getMember(example, hinted) ?? getMember(example, 0))]),
      );
      values.push(better.kind === "found" ? (better.value ?? null) : value);
    }
    return values;
  }

  find(): Outcome {
    const required = [...this.#items].filter(([, sets]) => holds(all(sets), undefined) === false);
    const shortest = required.reduce((length, [index]) => Math.max(length, index + 1), 0);
    const queue: Progress[] = [{ length: 0, tally: this.#counts.map(() => 0) }];
    const seen = new Set<string>();
    for (const progress of queue) {
      if (progress.length >= shortest && this.#needs.every(({ least }, at) => progress.tally[at] === least)) {
        const values = this.#valuesOf(progress);
        if (this.facts.true("unique").length + this.facts.false("unique").length === 0)
          return { kind: "found", value: values };
        const fitting = this.facts.firstOf([values, [...values, ...values.slice(-1)]]);
        if (fitting) return fitting;
        if (values.length > 1) this.#doubt ??= unknown("uniqueItems");
      }
      for (const cell of this.#cellsAt(progress.length)) {
        this.solver.spend(1 + this.#counts.length);
        const next = this.#grown(progress, cell);
        // Lengths up to two past the tail are kept apart, since an array that must have duplicates needs two items.
        const key = next && `${Math.min(next.length, this.#tail + 2)} ${next.tally}`;
        if (!next || !key || seen.has(key)) continue;
        seen.add(key);
        queue.push(next);
      }
    }
    return this.#doubt ?? NONE;
  }
}

export const findList = (facts: Facts, solver: Solver): Outcome => new ListSearch(facts, solver).find();
