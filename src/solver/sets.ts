import type { JsonNumber } from "../json/decimal.js";
import { canonicalJson, canonicalNumber } from "../json/print.js";
import { type ExactNumber, entriesOf, isObject, type Json, type JsonType } from "../json/value.js";
import { getOrCreate } from "../util/collections.js";
import type { StringLanguage } from "./strings/language.js";

/** Undefined stands for a value that is absent. */
export type OptionalJson = Json | undefined;
export type ValueType = JsonType | "absent";

/** A primitive set. Most apply to one type, and hold no value of any other type. */
type Fact =
  | { kind: "type"; type: ValueType }
  | { kind: "equal"; value: string | boolean | number | ExactNumber }
  | { kind: "text"; language: StringLanguage }
  | { kind: "length"; least: number }
  /** Strings that parse as a number or boolean in `set`, as a header's value may. */
  | { kind: "reads"; set: ValueSet }
  | { kind: "above"; limit: JsonNumber; orEqual: boolean }
  | { kind: "multiple"; of: JsonNumber }
  /** Numbers whose text is in a language. With `asSent` that is the source text, and otherwise the shortest form. */
  | { kind: "spelt"; language: StringLanguage; asSent: boolean }
  | { kind: "item"; index: number; set: ValueSet }
  | { kind: "count"; from: number; set: ValueSet; least: number }
  | { kind: "unique" }
  | { kind: "member"; key: string; set: ValueSet }
  /** Objects with at least one member whose key is in `keys` and whose value is in `set`. */
  | { kind: "entry"; keys: ValueSet; set: ValueSet }
  | { kind: "size"; least: number }
  /** A set that the solver cannot see into. It only knows that opaque sets with the same key are equal. */
  | { kind: "opaque"; reason: string; test?: (value: Json) => boolean }
  /** Holds every value. It suggests a readable value to use as the witness. */
  | { kind: "hint"; value: Json };

type Compound =
  | { kind: "all"; sets: readonly ValueSet[] }
  | { kind: "any"; sets: readonly ValueSet[] }
  | { kind: "not"; set: ValueSet }
  | { kind: "deferred"; get: () => ValueSet };

/**
 * A set of JSON values, as a formula. Sets are interned: equal formulas are the same object, so the parts that two
 * contracts share cancel out without a search.
 */
export type ValueSet = (Fact | Compound) & { id: number };
export type SetOf<K extends ValueSet["kind"]> = Extract<ValueSet, { kind: K }>;

const MAX_INTERNED = 500_000;
const interned = new Map<string, ValueSet>();
let lastId = 0;

function intern(key: string, set: Fact | Compound): ValueSet {
  if (interned.size >= MAX_INTERNED) interned.clear();
  return getOrCreate(interned, `${set.kind} ${key}`, () => ({ ...set, id: ++lastId }));
}

export const EVERYTHING = intern("", { kind: "all", sets: [] });
export const NOTHING = intern("", { kind: "any", sets: [] });

function join(kind: "all" | "any", given: readonly ValueSet[]): ValueSet {
  const sets = [...new Set(given.flatMap((set) => (set.kind === kind ? set.sets : set)))];
  const absorbing = kind === "all" ? NOTHING : EVERYTHING;
  if (sets.includes(absorbing)) return absorbing;
  if (sets.length <= 1) return sets[0] ?? not(absorbing);
  const ids = sets.map(({ id }) => id).sort((a, b) => a - b);
  return intern(ids.join(), { kind, sets });
}

export const all = (sets: readonly ValueSet[]): ValueSet => join("all", sets);
export const any = (sets: readonly ValueSet[]): ValueSet => join("any", sets);

export function not(set: ValueSet): ValueSet {
  if (set === EVERYTHING) return NOTHING;
  if (set === NOTHING) return EVERYTHING;
  return set.kind === "not" ? set.set : intern(String(set.id), { kind: "not", set });
}

export const without = (set: ValueSet, other: ValueSet): ValueSet => all([set, not(other)]);
export const implies = (premise: ValueSet, set: ValueSet): ValueSet => any([not(premise), set]);

/** A set that is built on first use, and so may be recursive. Without a `key`, it equals no other set. */
export function deferred(make: () => ValueSet, key = `#${++lastId}`): ValueSet {
  let made: ValueSet | undefined;
  const get = (): ValueSet => {
    made ??= make();
    return made;
  };
  return intern(key, { kind: "deferred", get });
}

export const ofType = (type: ValueType): ValueSet => intern(type, { kind: "type", type });
export const ABSENT = ofType("absent");
export const PRESENT = not(ABSENT);
export const optional = (set: ValueSet): ValueSet => any([ABSENT, set]);

export const textIn = (language: StringLanguage): ValueSet => intern(language.key, { kind: "text", language });
export const minLength = (least: number): ValueSet => intern(String(least), { kind: "length", least });
export const parsesAs = (set: ValueSet): ValueSet => intern(String(set.id), { kind: "reads", set });

export const above = (limit: JsonNumber, orEqual: boolean): ValueSet =>
  intern(`${canonicalNumber(limit)} ${orEqual}`, { kind: "above", limit, orEqual });
export const multipleOf = (of: JsonNumber): ValueSet => intern(canonicalNumber(of), { kind: "multiple", of });
export const numberTextIn = (language: StringLanguage, asSent: boolean): ValueSet =>
  intern(`${asSent} ${language.key}`, { kind: "spelt", language, asSent });

export const item = (index: number, set: ValueSet): ValueSet =>
  intern(`${index} ${set.id}`, { kind: "item", index, set });
/** Arrays with at least `least` items in a set, counting from the index `from`. */
export function count(set: ValueSet, least: number, from = 0): ValueSet {
  if (least <= 0) return ofType("array");
  return set === NOTHING ? NOTHING : intern(`${set.id} ${least} ${from}`, { kind: "count", from, set, least });
}
export const everyItem = (set: ValueSet, from = 0): ValueSet => without(ofType("array"), count(not(set), 1, from));
export const UNIQUE = intern("", { kind: "unique" });

export const member = (key: string, set: ValueSet): ValueSet =>
  intern(`${set.id} ${key}`, { kind: "member", key, set });
export const someEntry = (keys: ValueSet, set: ValueSet): ValueSet =>
  intern(`${keys.id} ${set.id}`, { kind: "entry", keys, set });
export const everyEntry = (keys: ValueSet, set: ValueSet): ValueSet =>
  without(ofType("object"), set === EVERYTHING ? NOTHING : someEntry(keys, not(set)));
export const keysExcept = (keys: Iterable<string>): ValueSet => not(any(Array.from(keys, (key) => exactly(key))));

export function minProperties(least: number): ValueSet {
  if (least <= 0) return ofType("object");
  return least === 1 ? someEntry(EVERYTHING, EVERYTHING) : intern(String(least), { kind: "size", least });
}

/**
 * A set that the solver cannot see into. `reason` completes "it cannot be decided for". Without a `key`, it equals no
 * other set.
 */
export const opaque = (reason: string, key = `#${++lastId}`, test?: (value: Json) => boolean): ValueSet =>
  intern(key, { kind: "opaque", reason, test });

export const hint = (value: OptionalJson): ValueSet =>
  value === undefined ? EVERYTHING : intern(canonicalJson(value), { kind: "hint", value });

/** Arrays with exactly these items. */
const tuple = (items: readonly ValueSet[]): ValueSet =>
  all([...items.map((set, index) => item(index, all([PRESENT, set]))), everyItem(NOTHING, items.length)]);

/** Objects with these members and no others. */
export const closedObject = (members: readonly (readonly [string, ValueSet])[]): ValueSet =>
  all([...members.map(([key, set]) => member(key, set)), everyEntry(keysExcept(members.map(([key]) => key)), NOTHING)]);

export function exactly(value: Json): ValueSet {
  if (value === null) return ofType("null");
  if (Array.isArray(value)) return tuple(value.map(exactly));
  if (isObject(value)) return closedObject(entriesOf(value).map(([key, each]) => [key, exactly(each)]));
  return intern(canonicalJson(value), { kind: "equal", value });
}
