import type Big from "big.js";
import { getMember, isNumber, isObject, type Json, keysOf, objectFrom, parseNumber } from "../../json/value.js";
import { MocozError } from "../../util/errors.js";
import { lazy } from "../../util/lazy.js";

const big = lazy<import("big.js").BigConstructor>("big.js");

/** A template failed while it was being rendered. */
export class TemplateError extends MocozError {
  override name = "TemplateError";
}

export class MissingValueError extends TemplateError {}

/**
 * FreeMarker's hash. It is accessed through two functions, so that a template never touches a JavaScript object or its
 * prototype.
 */
export class Hash {
  constructor(
    readonly keys: () => string[],
    readonly get: (key: string) => Value,
  ) {}

  static of(entries: Iterable<readonly [string, Value]>): Hash {
    const map = new Map(entries);
    return new Hash(
      () => [...map.keys()],
      (key) => map.get(key),
    );
  }

  entries(): [string, Value][] {
    return this.keys().map((key) => [key, this.get(key)]);
  }
}

/** The range `from..to`. `count` is undefined if it has no end. */
export class Range {
  constructor(
    readonly from: number,
    readonly count: number | undefined,
    readonly step: 1 | -1,
  ) {}
}

/** Stands for a number from `random` or the current time while verifying, when the actual value cannot be known. */
export class Unknown {
  constructor(
    readonly type: "integer" | "decimal" | "date",
    readonly range?: readonly [number, number],
  ) {}
}

export type Callable = (...values: Value[]) => Value;
/** Undefined is a missing value. Null comes from JSON, and counts as missing too. */
export type Value = undefined | null | string | boolean | Big | Date | Value[] | Hash | Range | Unknown | Callable;

/** The value of `x!` when `x` is missing. It acts as an empty string, an empty list and an empty hash. */
export const EMPTY = new Hash(
  () => [],
  () => undefined,
);

const MOST_DIGITS = 1000;
let Decimal: Big.BigConstructor | undefined;

export function decimal(value: string | number | Big): Big {
  if (!Decimal) {
    Decimal = big()();
    Decimal.DP = 12;
  }
  const number = new Decimal(value);
  if (Math.abs(number.e) > MOST_DIGITS || number.c.length > MOST_DIGITS) {
    throw new TemplateError(`a number has more than ${MOST_DIGITS} digits`);
  }
  return number;
}

export const isDecimal = (value: Value): value is Big => Decimal !== undefined && value instanceof Decimal;
export const isList = (value: Value): value is Value[] | Range => Array.isArray(value) || value instanceof Range;

export function kindOf(value: Value): string {
  if (value === undefined || value === null) return "a missing value";
  if (isDecimal(value)) return "a number";
  if (isList(value)) return "a list";
  if (value instanceof Hash) return "an object";
  return value instanceof Date ? "a date" : `a ${typeof value}`;
}

export function fromJson(json: Json | undefined): Value {
  if (isNumber(json)) return decimal(String(json));
  if (Array.isArray(json)) return json.map(fromJson);
  if (!isObject(json)) return json;
  return new Hash(
    () => keysOf(json),
    (key) => fromJson(getMember(json, key)),
  );
}

/**
 * Converts a value to JSON. `leaf` converts the values that JSON has no type for, and `count` is called for every
 * value.
 */
export function toJson(value: Value, leaf: (value: Value) => Json, count: () => void): Json {
  count();
  if (value === undefined || value === null) return null;
  if (typeof value === "boolean") return value;
  if (isDecimal(value)) return parseNumber(value.toFixed());
  if (Array.isArray(value)) return value.map((item) => toJson(item, leaf, count));
  if (!(value instanceof Hash) || value === EMPTY) return leaf(value);
  return objectFrom(value.entries().map(([key, item]) => [key, toJson(item, leaf, count)]));
}
