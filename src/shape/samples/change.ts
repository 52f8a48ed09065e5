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

/** The order in which changes are tried: presence and counts, then unknown extra keys, then other scalar values. */
export const RANKS = ["structure", "key", "value"] as const;

/** One change to a JSON value. The result may break the rules, so the caller must test it. */
export interface Change {
  path: Path;
  /** The new value. Undefined removes the member. */
  value: Json | undefined;
  /** The words that follow the path in a report, such as "is absent" or "has 3 items". */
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

/**
 * Returns a copy with the change applied. If the changed member's parent does not exist, the value is returned as it
 * is.
 */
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

/** A value with the same structure and different scalars. */
export const unlike = (value: Json): Json =>
  mapLeaves(value, (leaf) => {
    if (isNumber(leaf)) return Number(leaf) + 1000;
    if (typeof leaf === "boolean") return !leaf;
    return typeof leaf === "string" ? `other-${leaf}` : leaf;
  });
