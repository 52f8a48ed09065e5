import { entriesOf, getMember, isObject, type Json, objectFrom } from "../json/value.js";
import { getOrCreate } from "../util/collections.js";
import { type Facts, firstFound, found, NONE, type Outcome, type Solver, unknown } from "./facts.js";
import { holds } from "./holds.js";
import {
  ABSENT,
  all,
  any,
  EVERYTHING,
  hint,
  keysBut,
  member,
  not,
  ofType,
  PRESENT,
  type SetOf,
  type ValueSet,
} from "./sets.js";

type Entry = Pick<SetOf<"entry">, "keys" | "set">;
type Members = ReadonlyMap<string, ValueSet>;

const memberHints = new WeakMap<ValueSet, Members>();

function hintsInside(whole: SetOf<"hint"> | undefined): Members {
  const entries = isObject(whole?.value) ? entriesOf(whole.value) : [];
  return getOrCreate(
    memberHints,
    whole ?? EVERYTHING,
    () => new Map(entries.map(([key, value]) => [key, hint(value)])),
  );
}

class ObjectSearch {
  readonly #banned: Entry[];
  /** For each key that a fact names, the set that its value must be in. */
  readonly #named = new Map<string, ValueSet>();
  readonly #hints: Members;

  constructor(
    readonly facts: Facts,
    readonly solver: Solver,
  ) {
    this.#banned = facts.false("entry");
    this.#hints = hintsInside(facts.true("hint")[0]);
    const sets = new Map(Array.from(this.#hints.keys(), (key): [string, ValueSet[]] => [key, []]));
    for (const { key, set } of facts.true("member")) getOrCreate(sets, key, (): ValueSet[] => []).push(set);
    for (const { key, set } of facts.false("member")) getOrCreate(sets, key, (): ValueSet[] => []).push(not(set));
    for (const [key, own] of sets) {
      const bans = this.#banned.filter(({ keys }) => holds(keys, key)).map(({ set }) => any([ABSENT, not(set)]));
      this.#named.set(key, all([...own, ...bans]));
    }
  }

  /**
   * Searches for an unused key and its value at once, as the object `{ key, value }`, since constraints link the two.
   */
  #pair({ keys, set }: Entry, taken: Iterable<string>): Outcome {
    const allowed = this.#banned.map((ban) => any([member("key", not(ban.keys)), member("value", not(ban.set))]));
    const key = all([ofType("string"), keys, keysBut(taken), hint("another")]);
    return this.solver.solve(all([member("key", key), member("value", all([PRESENT, set])), ...allowed]));
  }

  #build(members: Members, others: readonly [string, Json][]): Outcome {
    const entries: [string, Json][] = [];
    for (const set of members.values()) if (this.solver.solve(set).kind === "none") return NONE;
    for (const [key, set] of members) {
      const outcome = this.solver.solve(all([set, this.#hints.get(key) ?? EVERYTHING]));
      if (outcome.kind !== "found") return outcome;
      if (outcome.value !== undefined) entries.push([key, outcome.value]);
    }
    return found(objectFrom([...entries, ...others]));
  }

  /** Satisfies each required entry, either with one of the named keys or with a new key. */
  #place(needs: readonly Entry[], members: Members, others: readonly [string, Json][]): Outcome {
    this.solver.spend(members.size);
    const built = this.#build(members, others);
    const [need, ...later] = needs;
    if (built.kind === "none" || !need) return built;
    const underOwnKey = (): Outcome => {
      const pair = this.#pair(need, [...members.keys(), ...others.map(([key]) => key)]);
      if (pair.kind === "found") {
        const entry: [string, Json] = [String(getMember(pair.value, "key")), getMember(pair.value, "value") ?? null];
        return this.#place(later, members, [...others, entry]);
      }
      const couldShareKey = others.length > 0 && this.#pair(need, members.keys()).kind !== "none";
      return couldShareKey ? unknown("the keys of an object") : pair;
    };
    const underNamedKey = ([key, set]: [string, ValueSet]): (() => Outcome) => {
      return () => this.#place(later, new Map(members).set(key, all([set, PRESENT, need.set])), others);
    };
    const named = [...members].filter(([key]) => holds(need.keys, key) !== false).map(underNamedKey);
    return firstFound([...named, underOwnKey], (way) => way());
  }

  find(): Outcome {
    const least = Math.max(0, ...this.facts.true("size").map((size) => size.least));
    const most = Math.min(...this.facts.false("size").map((size) => size.least - 1));
    if (least > most) return NONE;
    const required = [...this.#named.values()].filter((set) => holds(set, undefined) === false);
    if (required.length > most) return NONE;
    const needs: Entry[] = this.facts.true("entry");
    let outcome = this.#place(needs, this.#named, []);
    if (outcome.kind !== "found" || (least === 0 && most === Number.POSITIVE_INFINITY)) return outcome;
    for (let round = 0; outcome.kind === "found" && round < least; round++) {
      const keys = Object.keys(outcome.value ?? {});
      if (keys.length >= least) break;
      needs.push({ keys: keysBut(keys), set: PRESENT });
      outcome = this.#place(needs, this.#named, []);
    }
    return outcome.kind === "found" && !this.facts.brokenBy(outcome.value)
      ? outcome
      : unknown("the number of an object's members");
  }
}

export const findObject = (facts: Facts, solver: Solver): Outcome => new ObjectSearch(facts, solver).find();
