// Arithmetic on JSON numbers as the decimals that they are written as. With doubles, 19.99 is no multiple of 0.01, and
// 9007199254740993 equals 9007199254740992.

import type Big from "big.js";
import { lazy } from "../util/lazy.js";
import { canonicalNumber } from "./print.js";
import { type ExactNumber, parseNumber } from "./value.js";

export type JsonNumber = number | ExactNumber;

const big = lazy<import("big.js").BigConstructor>("big.js");

/** Arithmetic writes out every digit, so it is refused for a number such as 1e999999. */
const MAX_COMPUTED_DIGITS = 400;

/** A number as `digits` times 10 to the `exponent`. `digits` has the sign, and does not end in 0 unless it is 0. */
function split(value: JsonNumber): { digits: string; exponent: number } {
  const [digits = "0", exponent = "0"] = canonicalNumber(value).split("e");
  return { digits, exponent: Number(exponent) };
}

/** `JSON.parse` reads a number such as 1e999 as Infinity, which has no digits to work with. */
const isOverflow = (value: JsonNumber): boolean => value === Infinity || value === -Infinity;

export const toBig = (value: JsonNumber): Big => big()(String(value));
export const fromBig = (value: Big): JsonNumber => parseNumber(value.eq(0) ? "0" : value.toString());

export function isComputable(value: JsonNumber): boolean {
  if (typeof value === "number") return Number.isFinite(value);
  const { digits, exponent } = split(value);
  return digits.length + Math.abs(exponent) <= MAX_COMPUTED_DIGITS;
}

/** Negative if `a` is less than `b`, 0 if they are equal, and positive otherwise. */
export function compareNumbers(a: JsonNumber, b: JsonNumber): number {
  // Rounding to a double never reverses the order of two numbers, but it can make them equal.
  if (Number(a) !== Number(b)) return Number(a) < Number(b) ? -1 : 1;
  return a === b || isOverflow(a) || isOverflow(b) ? 0 : toBig(a).cmp(toBig(b));
}

export const isInteger = (value: JsonNumber): boolean =>
  typeof value === "number" ? Number.isInteger(value) : split(value).exponent >= 0;

export function isMultipleOf(value: JsonNumber, factor: JsonNumber): boolean {
  if (isOverflow(value) || isOverflow(factor)) return false;
  if (factor === 1) return isInteger(value);
  if (Number.isSafeInteger(value) && Number.isSafeInteger(factor)) return Number(value) % Number(factor) === 0;
  const [dividend, divisor] = [split(value), split(factor)];
  if (dividend.digits === "0" || dividend.exponent < divisor.exponent) return dividend.digits === "0";
  // Each power of 10 adds only a 2 and a 5, and the divisor has fewer than four of those for each of its digits.
  const shift = Math.min(dividend.exponent - divisor.exponent, 4 * divisor.digits.length);
  return (BigInt(dividend.digits) * 10n ** BigInt(shift)) % BigInt(divisor.digits) === 0n;
}

/** The number as a double, unless that would lose a digit. */
export const simplestNumber = (value: JsonNumber): JsonNumber =>
  Number.isFinite(Number(value)) && compareNumbers(Number(value), value) === 0 ? Number(value) : value;

/** The least multiple of `step` that is not below `value`. */
export function ceilToMultiple(value: Big, step: Big): Big {
  const remainder = value.mod(step);
  return remainder.gt(0) ? value.minus(remainder).plus(step) : value.minus(remainder);
}

export const floorToMultiple = (value: Big, step: Big): Big => ceilToMultiple(value.neg(), step).neg();

export const greatestOf = (numbers: readonly JsonNumber[]): Big | undefined =>
  numbers.toSorted(compareNumbers).slice(-1).map(toBig)[0];
export const leastOf = (numbers: readonly JsonNumber[]): Big | undefined =>
  numbers.toSorted(compareNumbers).slice(0, 1).map(toBig)[0];

/** The number from `low` to `high` that is nearest to `value`. A bound that is undefined does not apply. */
export function clamp(value: Big, low: Big | undefined, high: Big | undefined): Big {
  const raised = low?.gt(value) ? low : value;
  return high?.lt(raised) ? high : raised;
}
