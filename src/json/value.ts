import { UsageError } from "../util/errors.js";
import { MAX_DEPTH } from "../util/limits.js";

/** A number that would change if it were stored as a double and printed again, such as `9007199254740993` or `3.0`. */
export class ExactNumber {
  // The field is private, so that code which walks the properties of objects finds none.
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
  }

  toString(): string {
    return this.#text;
  }

  toJSON(): number {
    return Number(this.#text);
  }
}

/** A number that its file spells in a way that JSON does not have, such as YAML's `.5` or `0x1F`. */
export class RespeltNumber extends ExactNumber {
  readonly #written: string;

  constructor(text: string, written: string) {
    super(text);
    this.#written = written;
  }

  /** A value as a string, for places that take only text, such as a header. Such a number keeps its spelling. */
  static textOf(value: unknown): string {
    return value instanceof RespeltNumber ? value.#written : String(value);
  }
}

export type Json = null | boolean | number | string | ExactNumber | Json[] | JsonObject;
export interface JsonObject {
  [key: string]: Json;
}
export type JsonType = "null" | "boolean" | "number" | "string" | "array" | "object";
export type JsonKey = string | number;

/** Casts a value that the public types call `unknown`. The value must come from `parseJson` or `fromPlain`. */
export const asJson = (value: unknown): Json => (value ?? null) as Json;

export const NUMBER_TEXT = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

/** Finds the fraction or the exponent in a number as it is written: 2.0 is a decimal, and 2 is not. */
export const DECIMAL_MARK = /[.eE]/;

export const parseNumber = (text: string): number | ExactNumber =>
  String(Number(text)) === text ? Number(text) : new ExactNumber(text);

export const isNumber = (value: unknown): value is number | ExactNumber =>
  typeof value === "number" || value instanceof ExactNumber;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof ExactNumber);

/** These read a value of loosely written data, and treat a value of another type as empty or absent. */
export const objectAt = (value: Json | undefined): JsonObject => (isObject(value) ? value : {});
export const listAt = (value: Json | undefined): Json[] => (Array.isArray(value) ? value : []);
export const textAt = (value: Json | undefined): string | undefined => (typeof value === "string" ? value : undefined);

export function jsonType(value: Json): JsonType {
  if (value === null) return "null";
  if (Array.isArray(value)) return "array";
  return isNumber(value) ? "number" : (typeof value as JsonType);
}

// JavaScript moves integer keys to the front of an object, so this map remembers the order in which they were written.
const writtenOrder = new WeakMap<object, string[]>();

export function objectFrom<T>(entries: readonly (readonly [string, T])[]): Record<string, T> {
  const object = Object.fromEntries(entries);
  if (entries.some(([key]) => key.charCodeAt(0) <= 57)) writtenOrder.set(object, [...new Set(entries.map(([k]) => k))]);
  return object;
}

export const keysOf = (object: object): string[] => writtenOrder.get(object) ?? Object.keys(object);

/** Copies an object, with another value for one of its keys. */
export function withMember(object: JsonObject, key: string, value: Json): JsonObject {
  // Without a prototype, `__proto__` is an ordinary key. For a large object this is also much faster than a spread.
  const copy: JsonObject = Object.assign(Object.create(null), object);
  copy[key] = value;
  if (writtenOrder.has(object)) writtenOrder.set(copy, keysOf(object));
  return copy;
}

export const entriesOf = <T>(object: Readonly<Record<string, T>>): [string, T][] =>
  keysOf(object).map((key) => [key, object[key] as T]);

export const mapValues = <T, U>(map: Record<string, T>, change: (value: T) => U): Record<string, U> =>
  objectFrom(entriesOf(map).map(([name, value]) => [name, change(value)]));

/** Whether JSON.stringify prints the value correctly: it has no ExactNumber and no remembered key order. */
export const isNativeJson = (value: Json): boolean =>
  typeof value !== "object" ||
  value === null ||
  (!(value instanceof ExactNumber) && !writtenOrder.has(value) && Object.values(value).every(isNativeJson));

/** Returns an object's own property or an array's item. It never returns a property of the prototype. */
export function getMember(value: Json | undefined, key: JsonKey): Json | undefined {
  if (typeof key === "number") return Array.isArray(value) ? value.at(key) : undefined;
  return isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
}

export const valueAt = (root: Json | undefined, path: readonly JsonKey[]): Json | undefined =>
  path.reduce(getMember, root);

export function mapLeaves(value: Json, change: (leaf: Json, path: JsonKey[]) => Json, path: JsonKey[] = []): Json {
  if (Array.isArray(value)) return value.map((item, index) => mapLeaves(item, change, [...path, index]));
  if (!isObject(value)) return change(value, path);
  return objectFrom(entriesOf(value).map(([key, item]) => [key, mapLeaves(item, change, [...path, key])]));
}

export function stringsIn(value: Json, found: string[] = []): string[] {
  if (typeof value === "string") found.push(value);
  else if (typeof value === "object" && value !== null) for (const item of Object.values(value)) stringsIn(item, found);
  return found;
}

/** Converts to ordinary JavaScript data. With `bigints`, an integer that is too long for a double becomes a bigint. */
export function toPlain(value: Json, bigints = false): unknown {
  if (value instanceof ExactNumber) {
    const text = String(value);
    return bigints && /^-?\d{16,}$/.test(text) ? BigInt(text) : Number(text);
  }
  if (Array.isArray(value)) return value.map((item) => toPlain(item, bigints));
  if (!isObject(value)) return value;
  return objectFrom(entriesOf(value).map(([key, item]) => [key, toPlain(item, bigints)]));
}

/** Converts a caller's value to JSON by the rules of `JSON.stringify`, and accepts bigints too. */
export function fromPlain(value: unknown, depth = 0): Json {
  if (depth > MAX_DEPTH)
    throw new UsageError(`A value refers to itself, or is nested deeper than ${MAX_DEPTH} levels.`);
  if (typeof value === "bigint") return parseNumber(String(value));
  if (typeof value === "number") return Number.isFinite(value) ? value : null;
  if (typeof value === "string" || typeof value === "boolean" || value instanceof ExactNumber) return value;
  if (typeof value !== "object" || value === null) return null;
  if (Array.isArray(value)) return value.map((item) => fromPlain(item, depth + 1));
  if ("toJSON" in value && typeof value.toJSON === "function") return fromPlain(value.toJSON(), depth + 1);
  const entries = entriesOf(value as Record<string, unknown>).filter(([, item]) => item !== undefined);
  return objectFrom(entries.map(([key, item]) => [key, fromPlain(item, depth + 1)]));
}
