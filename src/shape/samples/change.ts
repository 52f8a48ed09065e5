import { printJson, printPath } from "../../json/print.js";
import {
  entriesOf,
  getMember,
  isNumber,
  isObject,
  type Json,
  type JsonKey,
  mapLeaves,
  objectFrom,
} from "../../json/value.js";
import { pluralize } from "../../util/wording.js";
import { LONGEST } from "./of-schema.js";

export type Path = readonly JsonKey[];

/** Edges come in this order: what is there and how many, then keys that nobody named, then other plain values. */
export const RANKS = ["structure", "key", "value"] as const;

/** One way to alter a value. It may give one that the rules forbid, so whoever makes it tests the result. */
export interface Change {
  path: Path;
  /** Undefined takes the member away. */
  value: Json | undefined;
  /** What it does, after the path: "absent", "has 3 items". */
  what: string;
  rank: (typeof RANKS)[number];
}

const LONGEST_SHOWN = 40;

export function replacing(path: Path, value: Json, rank: Change["rank"]): Change {
  const text = [...printJson(value)];
  const shown = text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN).join("")}...` : text.join("");
  return { path, value, what: `is ${shown}`, rank };
}

export const removing = (path: Path): Change => ({ path, value: undefined, what: "is absent", rank: "structure" });

export const structural = (path: Path, value: Json, what: string): Change => ({ path, value, what, rank: "structure" });

export function resized(path: Path, items: readonly Json[], length: number): Change[] {
  if (length > LONGEST || (length > 0 && items.length === 0)) return [];
  const value = Array.from({ length }, (_, index) => items[index % items.length] ?? null);
  return [structural(path, value, length === 0 ? "is empty" : `has ${pluralize(length, "item")}`)];
}

export const reordered = (path: Path, items: readonly Json[]): Change[] => [
  structural(path, items.toReversed(), "is reversed"),
  ...(items.length > 2
    ? [structural(path, [...items.slice(1), ...items.slice(0, 1)], "starts at its second item")]
    : []),
];

export const otherLengths = (path: Path, items: readonly Json[]): Change[] =>
  [0, items.length + 2, 1].flatMap((length) => resized(path, items, length));

export const describeChange = ({ path, what }: Change): string => `${printPath(path)} ${what}`;

/** A copy with the change made. A change to a part that is not there leaves the value as it is. */
export function applyChange(whole: Json, { path, value }: Pick<Change, "path" | "value">): Json {
  const [key, ...rest] = path;
  if (key === undefined) return value ?? null;
  const old = getMember(whole, key);
  if (old === undefined && rest.length > 0) return whole;
  const changed = rest.length === 0 ? value : applyChange(old ?? null, { path: rest, value });
  const members = changed === undefined ? [] : [changed];
  if (typeof key === "number") return Array.isArray(whole) ? whole.toSpliced(key, 1, ...members) : whole;
  if (!isObject(whole)) return whole;
  const entries = entriesOf(whole);
  const at = old === undefined ? entries.length : entries.findIndex(([name]) => name === key);
  return objectFrom(entries.toSpliced(at, 1, ...members.map((member): [string, Json] => [key, member])));
}

/** A value of the same build, with other contents. */
export const unlike = (value: Json): Json =>
  mapLeaves(value, (leaf) => {
    if (isNumber(leaf)) return Number(leaf) + 1000;
    if (typeof leaf === "boolean") return !leaf;
    return typeof leaf === "string" ? `other-${leaf}` : leaf;
  });
