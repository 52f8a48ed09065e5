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

/** FreeMarker's hash. Two functions give access, so that a template never touches a JavaScript object. */
export class TemplateHash {
  constructor(
    readonly keys: () => string[],
    readonly get: (key: string) => TemplateValue,
  ) {}

  static of(entries: Iterable<readonly [string, TemplateValue]>): TemplateHash {
    const map = new Map(entries);
    return new TemplateHash(
      () => [...map.keys()],
      (key) => map.get(key),
    );
  }

  entries(): [string, TemplateValue][] {
    return this.keys().map((key) => [key, this.get(key)]);
  }
}

/** The range `from..to`. `count` is undefined if it has no end. */
export class TemplateRange {
  constructor(
    readonly from: number,
    readonly count: number | undefined,
    readonly step: 1 | -1,
  ) {}
}

/** Stands for a number from `random` or the current time while verifying, when the actual value cannot be known. */
export class UnpredictableValue {
  constructor(
    readonly type: "integer" | "decimal" | "date",
    readonly range?: readonly [number, number],
  ) {}
}

export type TemplateFunction = (...values: TemplateValue[]) => TemplateValue;
/** Undefined is a missing value. Null comes from JSON, and counts as missing too. */
export type TemplateValue =
  | undefined
  | null
  | string
  | boolean
  | Big
  | Date
  | TemplateValue[]
  | TemplateHash
  | TemplateRange
  | UnpredictableValue
  | TemplateFunction;

/** The value of `x!` when `x` is missing. It acts as an empty string, an empty list and an empty hash. */
export const EMPTY = new TemplateHash(
  () => [],
  () => undefined,
);

const MAX_DIGITS = 1000;
let Decimal: Big.BigConstructor | undefined;

export function decimal(value: string | number | Big): Big {
  if (!Decimal) {
    Decimal = big()();
    Decimal.DP = 12;
  }
  const number = new Decimal(value);
  if (Math.abs(number.e) > MAX_DIGITS || number.c.length > MAX_DIGITS) {
    throw new TemplateError(`a number has more than ${MAX_DIGITS} digits`);
  }
  return number;
}

export const isDecimal = (value: TemplateValue): value is Big => Decimal !== undefined && value instanceof Decimal;
export const isList = (value: TemplateValue): value is TemplateValue[] | TemplateRange =>
  Array.isArray(value) || value instanceof TemplateRange;

export function describeKind(value: TemplateValue): string {
  if (value === undefined || value === null) return "a missing value";
  if (isDecimal(value)) return "a number";
  if (isList(value)) return "a list";
  if (value instanceof TemplateHash) return "an object";
  return value instanceof Date ? "a date" : `a ${typeof value}`;
}

export function fromJson(json: Json | undefined): TemplateValue {
  if (isNumber(json)) return decimal(String(json));
  if (Array.isArray(json)) return json.map(fromJson);
  if (!isObject(json)) return json;
  return new TemplateHash(
    () => keysOf(json),
    (key) => fromJson(getMember(json, key)),
  );
}

/** Converts a value to JSON. `leaf` converts those that JSON has no type for, and `count` sees every value. */
export function toJson(value: TemplateValue, leaf: (value: TemplateValue) => Json, count: () => void): Json {
  count();
  if (value === undefined || value === null) return null;
  if (typeof value === "boolean") return value;
  if (isDecimal(value)) return parseNumber(value.toFixed());
  if (Array.isArray(value)) return value.map((item) => toJson(item, leaf, count));
  if (!(value instanceof TemplateHash) || value === EMPTY) return leaf(value);
  return objectFrom(value.entries().map(([key, item]) => [key, toJson(item, leaf, count)]));
}
