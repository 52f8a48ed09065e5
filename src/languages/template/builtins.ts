import type Big from "big.js";
import { datePattern, formatDate } from "../java-date/simple-format.js";
import { LIST_BUILTINS } from "./list-builtins.js";
import { STRING_BUILTINS, toDate } from "./string-builtins.js";
import type { LoopState, TemplateRun } from "./template-run.js";
import {
  decimal,
  isDecimal,
  isList,
  TemplateError,
  TemplateHash,
  type TemplateValue,
  UnpredictableValue,
} from "./values.js";

export type TemplateBuiltin = (target: TemplateValue, args: TemplateValue[], run: TemplateRun) => TemplateValue;

const DOWN = 0;
const UP = 3;
const floor = (number: Big): Big => number.round(0, number.lt(0) ? UP : DOWN);
const isDate = (value: TemplateValue): value is Date | UnpredictableValue =>
  value instanceof Date || (value instanceof UnpredictableValue && value.type === "date");

const rounding =
  (round: (number: Big) => Big): TemplateBuiltin =>
  (target, _, run) => {
    if (target instanceof UnpredictableValue) return new UnpredictableValue("integer", target.range);
    return target instanceof Date ? decimal(target.getTime()) : round(run.number(target));
  };

export function printTemplateDate(date: TemplateValue, format: string, run: TemplateRun): string {
  if (!isDate(date)) return run.typeError(date, "a date");
  return date instanceof Date ? formatDate(date, format) : run.placeholder(datePattern(format), `<${format}>`);
}

const isoUtc =
  (milliseconds: boolean): TemplateBuiltin =>
  (date, _, run) => {
    if (date instanceof Date) return milliseconds ? date.toISOString() : date.toISOString().replace(/\.\d+/, "");
    return printTemplateDate(date, `yyyy-MM-dd'T'HH:mm:ss${milliseconds ? ".SSS" : ""}'Z'`, run);
  };

const string: TemplateBuiltin = (target, [first, second], run) => {
  if (typeof target === "boolean" && first === undefined) return String(target);
  if (typeof target === "boolean") return target ? first : second;
  if (isDate(target)) return printTemplateDate(target, run.string(first ?? "MMM d, yyyy, h:mm:ss a"), run);
  return first === undefined ? run.print(target) : run.print(target, run.string(first));
};

const computerFormat: TemplateBuiltin = (target, _, run) => {
  if (typeof target === "boolean") return String(target);
  return isDecimal(target) ? target.toFixed() : run.print(target);
};

const numberToDate: TemplateBuiltin = (target, _, run) => {
  const date = target instanceof UnpredictableValue ? new UnpredictableValue("date") : new Date(run.integer(target));
  if (date instanceof Date && Number.isNaN(date.getTime()))
    throw new TemplateError("the number is too large for a date");
  return date;
};

const asDate: TemplateBuiltin = (target, args, run) =>
  isDate(target) ? target : toDate(run.string(target), args, run);

function asHash(target: TemplateValue, run: TemplateRun): TemplateHash {
  if (!(target instanceof TemplateHash)) return run.typeError(target, "an object");
  run.spend(target.keys().length);
  return target;
}

const GENERAL: Record<string, TemplateBuiltin> = {
  string,
  c: computerFormat,
  size: (target, _, run) =>
    decimal(target instanceof TemplateHash ? asHash(target, run).keys().length : run.list(target).length),
  keys: (target, _, run) => asHash(target, run).keys(),
  values: (target, _, run) => Array.from(asHash(target, run).entries(), ([, value]) => value),
  int: rounding((number) => number.round(0, DOWN)),
  long: rounding((number) => number.round(0, DOWN)),
  floor: rounding(floor),
  round: rounding((number) => floor(number.plus(0.5))),
  ceiling: rounding((number) => floor(number.neg()).neg()),
  abs: (target, _, run) =>
    target instanceof UnpredictableValue ? new UnpredictableValue(target.type) : run.number(target).abs(),
  date: asDate,
  time: asDate,
  datetime: asDate,
  number_to_date: numberToDate,
  number_to_time: numberToDate,
  number_to_datetime: numberToDate,
  iso_utc: isoUtc(false),
  iso_utc_ms: isoUtc(true),
  iso_local: (target, _, run) => printTemplateDate(target, "yyyy-MM-dd'T'HH:mm:ssXXX", run),
  is_string: (target) => typeof target === "string",
  is_number: (target) => isDecimal(target) || (target instanceof UnpredictableValue && !isDate(target)),
  is_boolean: (target) => typeof target === "boolean",
  is_date: isDate,
  is_sequence: isList,
  is_enumerable: isList,
  is_hash: (target) => target instanceof TemplateHash,
  is_hash_ex: (target) => target instanceof TemplateHash,
};

export const BUILTINS = new Map<string, TemplateBuiltin>([
  ...Object.entries(STRING_BUILTINS).map(([name, apply]): [string, TemplateBuiltin] => [
    name,
    (target, args, run) => apply(run.string(target), args, run),
  ]),
  ...Object.entries(LIST_BUILTINS).map(([name, apply]): [string, TemplateBuiltin] => [
    name,
    (target, args, run) => apply(run.list(target), args, run),
  ]),
  ...Object.entries(GENERAL),
]);

/** The built-ins that apply to a loop variable, such as `item?index`. */
export const LOOP_BUILTINS = new Map<string, (loop: LoopState) => TemplateValue>([
  ["index", ({ index }) => decimal(index)],
  ["counter", ({ index }) => decimal(index + 1)],
  ["has_next", ({ index, count }) => index < count - 1],
  ["is_first", ({ index }) => index === 0],
  ["is_last", ({ index, count }) => index === count - 1],
  ["is_odd_item", ({ index }) => index % 2 === 0],
  ["is_even_item", ({ index }) => index % 2 === 1],
]);
