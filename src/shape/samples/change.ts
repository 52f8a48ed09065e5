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
  withMember,
} from "../../json/value.js";
import { MAX_EDGE_LENGTH } from "../../schema/generate/scalars.js";
import { pluralize } from "../../util/wording.js";

export type JsonLocation = readonly JsonKey[];

/** The order in which changes are tried: presence and counts, then unknown extra keys, then other scalar values. */
export const CHANGE_RANKS = ["structure", "key", "value"] as const;

/** One change to a JSON value. The result may break the rules, so the caller must test it. */
export interface ValueChange {
  path: JsonLocation;
  /** The new value. Undefined removes the member. */
  value: Json | undefined;
  /** The words that follow the path in a report, such as "is absent" or "has 3 items". */
  description: string;
  rank: (typeof CHANGE_RANKS)[number];
}

const MAX_SHOWN_LENGTH = 40;

export function replaceValue(path: JsonLocation, value: Json, rank: ValueChange["rank"]): ValueChange {
  const text = [...printJson(value)];
  const shown = text.length > MAX_SHOWN_LENGTH ? `${text.slice(0, MAX_SHOWN_LENGTH).join("")}...` : text.join("");
  return { path, value, description: `is ${shown}`, rank };
}

export const removeMember = (path: JsonLocation): ValueChange => ({
  path,
  value: undefined,
  description: "is absent",
  rank: "structure",
});

export const structuralChange = (path: JsonLocation, value: Json, description: string): ValueChange => ({
  path,
  value,
  description,
  rank: "structure",
});

export function resizeChanges(path: JsonLocation, items: readonly Json[], length: number): ValueChange[] {
  if (length > MAX_EDGE_LENGTH || (length > 0 && items.length === 0)) return [];
  const value = Array.from({ length }, (_, index) => items[index % items.length] ?? null);
  return [structuralChange(path, value, length === 0 ? "is empty" : `has ${pluralize(length, "item")}`)];
}

export const reorderChanges = (path: JsonLocation, items: readonly Json[]): ValueChange[] => [
  structuralChange(path, items.toReversed(), "is reversed"),
  ...(items.length > 2
    ? [structuralChange(path, [...items.slice(1), ...items.slice(0, 1)], "starts at its second item")]
    : []),
];

export const lengthChanges = (path: JsonLocation, items: readonly Json[]): ValueChange[] =>
  [0, items.length + 2, 1].flatMap((length) => resizeChanges(path, items, length));

export const describeChange = ({ path, description }: ValueChange): string => `${printPath(path)} ${description}`;

/** Returns a copy with the change applied. If the changed member's parent does not exist, nothing changes. */
export function applyChange(whole: Json, { path, value }: Pick<ValueChange, "path" | "value">): Json {
  const [key, ...rest] = path;
  if (key === undefined) return value ?? null;
  const old = getMember(whole, key);
  if (old === undefined && rest.length > 0) return whole;
  const changed = rest.length === 0 ? value : applyChange(old ?? null, { path: rest, value });
  const members = changed === undefined ? [] : [changed];
  if (typeof key === "number") return Array.isArray(whole) ? whole.toSpliced(key, 1, ...members) : whole;
  if (!isObject(whole)) return whole;
  if (old !== undefined && changed !== undefined) return withMember(whole, key, changed);
  const entries = entriesOf(whole);
  const at = old === undefined ? entries.length : entries.findIndex(([name]) => name === key);
  return objectFrom(entries.toSpliced(at, 1, ...members.map((member): [string, Json] => [key, member])));
}

/** A value with the same structure and different scalars. */
export const withOtherScalars = (value: Json): Json =>
  mapLeaves(value, (leaf) => {
    if (isNumber(leaf)) return Number(leaf) + 1000;
    if (typeof leaf === "boolean") return !leaf;
    return typeof leaf === "string" ? `other-${leaf}` : leaf;
  });
