import type { JsonKey } from "../../json/value.js";

const ANY_KEY = Symbol("*");
const ANY_ITEM = Symbol("[*]");

export type PactPathStep = JsonKey | typeof ANY_KEY | typeof ANY_ITEM;

interface TreeEntry<T> {
  /** The steps of the path that have not been followed yet. */
  steps: readonly PactPathStep[];
  /** How many of the followed steps were not wildcards, and how many were followed in all. */
  named: number;
  taken: number;
  value: T;
}

/** Splits a Pact path into steps. A name may contain anything but a dot or a bracket. */
export const parsePactPath = (path: string): PactPathStep[] =>
  Array.from(
    path.replace(/^\$/, "").matchAll(/\[(['"])(.*?)\1\]|\[(\d+)\]|\[\*\]|([^.[]+)/g),
    ([, , quoted, index, name]) => {
      if (index !== undefined) return Number(index);
      if (name === "*") return ANY_KEY;
      return quoted ?? name ?? ANY_ITEM;
    },
  );

/** Rules or generators, indexed by their paths relative to one value of a message. `below` moves to a child value. */
export class PathTree<T> {
  readonly #entries: readonly TreeEntry<T>[];

  private constructor(entries: readonly TreeEntry<T>[]) {
    this.#entries = entries;
  }

  static of<T>(entries: readonly (readonly [readonly PactPathStep[], T])[]): PathTree<T> {
    return new PathTree(entries.map(([steps, value]) => ({ steps, named: 0, taken: 0, value })));
  }

  get isEmpty(): boolean {
    return this.#entries.length === 0;
  }

  get hasDeeperPaths(): boolean {
    return this.#entries.some(({ steps }) => steps.length > 0);
  }

  get hasIndexSteps(): boolean {
    return this.#entries.some(({ steps }) => steps.some((step) => typeof step === "number"));
  }

  /** The entry for the current value. The path with the fewest wildcards wins, and then the longest. */
  get here(): T | undefined {
    const applicable = this.#entries.filter(({ steps }) => steps.length === 0);
    return applicable.sort((a, b) => b.named - a.named || b.taken - a.taken)[0]?.value;
  }

  /** The tree of a child that any of `keys` names. `inherit` gives what cascades to it from the current value. */
  below(keys: readonly JsonKey[], inherit?: (value: T) => T | undefined): PathTree<T> {
    const entries = this.#entries.flatMap((entry): TreeEntry<T>[] => {
      const [step, ...steps] = entry.steps;
      if (step === undefined) {
        const value = inherit?.(entry.value);
        return value === undefined ? [] : [{ ...entry, value }];
      }
      const isNamed = typeof step !== "symbol";
      if (isNamed && !keys.some((key) => String(key) === String(step))) return [];
      // `[*]` selects array items, and not the members of an object unless their keys are numbers.
      if (step === ANY_ITEM && !keys.some((key) => /^\d+$/.test(String(key)))) return [];
      return [{ ...entry, steps, named: entry.named + Number(isNamed), taken: entry.taken + 1 }];
    });
    return new PathTree(entries);
  }

  /** In XML a path may give a child's index before its name. This follows that step in the paths that have it. */
  atPosition(position: number): PathTree<T> {
    const entries = this.#entries.flatMap((entry): TreeEntry<T>[] => {
      const [step, ...rest] = entry.steps;
      if (step !== ANY_ITEM && typeof step !== "number") return [entry];
      if (step !== ANY_ITEM && step !== position) return [];
      return [{ ...entry, steps: rest.length > 0 ? rest : [ANY_KEY], named: entry.named + Number(step !== ANY_ITEM) }];
    });
    return new PathTree(entries);
  }

  /** A copy in which `value` replaces every entry for the current value. */
  withHere(value: T): PathTree<T> {
    const applicable = this.#entries.filter(({ steps }) => steps.length === 0);
    const named = Math.max(0, ...applicable.map((entry) => entry.named));
    const taken = Math.max(0, ...applicable.map((entry) => entry.taken));
    return new PathTree([{ steps: [], named, taken, value }, ...this.#entries.filter(({ steps }) => steps.length > 0)]);
  }
}
