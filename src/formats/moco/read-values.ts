import type { Place } from "../../json/place.js";
import { loadError } from "../../json/snippet.js";
import { entriesOf, isObject } from "../../json/value.js";
import type { Condition } from "../../model/condition.js";
import type { BooleanDefinition, DurationDefinition } from "../../model/definition.js";
import type { FileRef, FileRoots } from "../../model/file-ref.js";
import type { ResponsePart } from "../../model/response-part.js";
import { didYouMean } from "../../util/wording.js";
import { type FormatSchema, fields, ofTypes, string } from "./schema-builders.js";

/** What applies to every contract of a file: where its files are, and what a settings file adds. */
export interface ReadSettings {
  folders: FileRoots;
  context?: string;
  request?: readonly Condition[];
  response?: readonly ResponsePart[];
  /** Set under Moco's own command line, where a uri with a query or without a leading slash never matches. */
  literalUris?: boolean;
}

/** The key under which the DSL stores what JSON cannot express, such as a function. */
export const DSL_ONLY = Symbol("in code");

export const EMPTY: readonly never[] = [];

export function refuse(at: Place, message: string): never {
  throw loadError(at.position(), message);
}

export const isSet = <T>(value: T): value is NonNullable<T> => value !== undefined && value !== null;

/** Whether a value is the object form of a key, not its short form. */
export const isLongForm = <T>(
  value: T,
): value is Exclude<T, string | number | boolean | null | undefined | unknown[]> => isObject(value);

/** The members of a map that are not null, with their places. */
export function membersWithPlaces<T>(
  map: Record<string, T> | null | undefined,
  at: Place,
): [string, NonNullable<T>, Place][] {
  return entriesOf(map ?? {}).flatMap(([key, value]) => (isSet(value) ? [[key, value, at.child(key)]] : []));
}

export function itemsWithPlaces<T>(value: T | readonly T[] | null | undefined, at: Place): [NonNullable<T>, Place][] {
  if (!Array.isArray(value)) return isSet(value) ? [[value as NonNullable<T>, at]] : [];
  return value.flatMap((item, index) => (isSet(item) ? [[item, at.child(index)]] : []));
}

/** Java's trim, which Moco applies: it leaves a no-break or full-width space alone. */
export function trim(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && text.charCodeAt(start) <= 32) start++;
  while (end > start && text.charCodeAt(end - 1) <= 32) end--;
  return text.slice(start, end);
}

export function readFlag(flag: BooleanDefinition | null | undefined, at: Place): boolean | undefined {
  if (!isSet(flag)) return undefined;
  const text = String(flag).trim().toLowerCase();
  return text === "true" || text === "false" ? text === "true" : refuse(at, `Expected true or false, not "${flag}".`);
}

export function readStatus(status: number | string, at: Place): number {
  const code = Number(String(status));
  return Number.isInteger(code) && code >= 100 && code <= 999
    ? code
    : refuse(at, `A status is a number from 100 to 999, not "${status}".`);
}

export function readBase64(text: string, at: Place): Buffer {
  return /^[\w+/\s-]*={0,2}\s*$/.test(text) ? Buffer.from(text, "base64") : refuse(at, "This is not base64.");
}

export const readFileName = (name: unknown, at: Place, { folders }: ReadSettings): FileRef => ({
  name: trim(String(name)),
  folders,
  at,
});

export const DURATION_FIELDS: Record<string, FormatSchema> = {
  duration: ofTypes("number string", "How many."),
  unit: string("From nanosecond to day. The default is millisecond."),
};

export const DURATION_DEFS: Record<string, FormatSchema> = {
  duration: ofTypes(
    "number string object",
    "Milliseconds, or a duration with a unit.",
    fields(DURATION_FIELDS, ["duration"]),
  ),
};

const UNITS = new Map(
  Object.entries({
    nanosecond: 1e-6,
    microsecond: 1e-3,
    millisecond: 1,
    second: 1e3,
    minute: 6e4,
    hour: 36e5,
    day: 864e5,
  }),
);

export function readDuration(value: DurationDefinition | null | undefined, at: Place): number | undefined {
  if (!isSet(value)) return undefined;
  const { duration, unit } = isLongForm(value) ? value : { duration: value, unit: undefined };
  const name = unit?.trim().toLowerCase().replace(/s$/, "") ?? "millisecond";
  const scale =
    UNITS.get(name) ?? refuse(at.child("unit"), `Unknown unit "${unit}".${didYouMean(name, UNITS.keys(), 20)}`);
  const count = String(duration).trim() === "" ? Number.NaN : Number(String(duration));
  return count >= 0 && Number.isFinite(count)
    ? count * scale
    : refuse(at, `A duration is a number of 0 or more, not "${duration}".`);
}
