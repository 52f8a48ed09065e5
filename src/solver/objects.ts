import { entriesOf, getMember, isObject, type Json, objectFrom } from "../json/value.js";
import { getOrCreate } from "../util/collections.js";
import { type Facts, firstFound, found, NO_VALUE, type SearchResult, type Solver, unknown } from "./facts.js";
import { isInSet } from "./membership.js";
import {
  ABSENT,
  all,
  any,
  EVERYTHING,
  hint,
  keysExcept,
  member,
  not,
  ofType,
  PRESENT,
  type SetOf,
  type ValueSet,
} from "./sets.js";

type EntryConstraint = Pick<SetOf<"entry">, "keys" | "set">;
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
  readonly #forbidden: EntryConstraint[];
  /** For each key that a fact names, the set that its value must be in. */
  readonly #named = new Map<string, ValueSet>();
  readonly #hints: Members;

  constructor(
    readonly facts: Facts,
    readonly solver: Solver,
  ) {
    this.#forbidden = facts.forbidden("entry");
    this.#hints = hintsInside(facts.required("hint")[0]);
    const sets = new Map(Array.from(this.#hints.keys(), (key): [string, ValueSet[]] => [key, []]));
    for (const { key, set } of facts.required("member")) getOrCreate(sets, key, (): ValueSet[] => []).push(set);
    for (const { key, set } of facts.forbidden("member")) getOrCreate(sets, key, (): ValueSet[] => []).push(not(set));
    for (const [key, own] of sets) {
      const bans = this.#forbidden.filter(({ keys }) => isInSet(keys, key)).map(({ set }) => any([ABSENT, not(set)]));
      this.#named.set(key, all([...own, ...bans]));
    }
  }

  /** Searches for an unused key and its value together, as `{ key, value }`, since constraints link the two. */
  #findEntry({ keys, set }: EntryConstraint, taken: Iterable<string>): SearchResult {
    const allowed = this.#forbidden.map((ban) => any([member("key", not(ban.keys)), member("value", not(ban.set))]));
    const key = all([ofType("string"), keys, keysExcept(taken), hint("another")]);
    return this.solver.solve(all([member("key", key), member("value", all([PRESENT, set])), ...allowed]));
  }

  #build(members: Members, others: readonly [string, Json][]): SearchResult {
    const entries: [string, Json][] = [];
    for (const set of members.values()) if (this.solver.solve(set).kind === "none") return NO_VALUE;
    for (const [key, set] of members) {
      const outcome = this.solver.solve(all([set, this.#hints.get(key) ?? EVERYTHING]));
      if (outcome.kind !== "found") return outcome;
      if (outcome.value !== undefined) entries.push([key, outcome.value]);
    }
    return found(objectFrom([...entries, ...others]));
  }

  /** Satisfies each required entry, either with one of the named keys or with a new key. */
  #placeEntries(needs: readonly EntryConstraint[], members: Members, others: readonly [string, Json][]): SearchResult {
    this.solver.spend(members.size);
    const built = this.#build(members, others);
    const [need, ...later] = needs;
    if (built.kind === "none" || !need) return built;
    const underOwnKey = (): SearchResult => {
      const pair = this.#findEntry(need, [...members.keys(), ...others.map(([key]) => key)]);
      if (pair.kind === "found") {
        const entry: [string, Json] = [String(getMember(pair.value, "key")), getMember(pair.value, "value") ?? null];
        return this.#placeEntries(later, members, [...others, entry]);
      }
      const couldShareKey = others.length > 0 && this.#findEntry(need, members.keys()).kind !== "none";
      return couldShareKey ? unknown("the keys of an object") : pair;
    };
    const underNamedKey = ([key, set]: [string, ValueSet]): (() => SearchResult) => {
      return () => this.#placeEntries(later, new Map(members).set(key, all([set, PRESENT, need.set])), others);
    };
    const named = [...members].filter(([key]) => isInSet(need.keys, key) !== false).map(underNamedKey);
    return firstFound([...named, underOwnKey], (way) => way());
  }

  find(): SearchResult {
    const least = Math.max(0, ...this.facts.required("size").map((size) => size.least));
    const most = Math.min(...this.facts.forbidden("size").map((size) => size.least - 1));
    if (least > most) return NO_VALUE;
    const required = [...this.#named.values()].filter((set) => isInSet(set, undefined) === false);
    if (required.length > most) return NO_VALUE;
    const needs: EntryConstraint[] = this.facts.required("entry");
    let outcome = this.#placeEntries(needs, this.#named, []);
    if (outcome.kind !== "found" || (least === 0 && most === Number.POSITIVE_INFINITY)) return outcome;
    for (let round = 0; outcome.kind === "found" && round < least; round++) {
      const keys = Object.keys(outcome.value ?? {});
      if (keys.length >= least) break;
      needs.push({ keys: keysExcept(keys), set: PRESENT });
      outcome = this.#placeEntries(needs, this.#named, []);
    }
    return outcome.kind === "found" && !this.facts.violatedBy(outcome.value)
      ? outcome
      : unknown("the number of an object's members");
  }
}

export const findObject = (facts: Facts, solver: Solver): SearchResult => new ObjectSearch(facts, solver).find();
