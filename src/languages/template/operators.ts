import { hasHoles } from "../holes.js";
import { quoteRegex } from "../regex/quote.js";
import type { Run } from "./run.js";
import {
  decimal,
  EMPTY,
  Hash,
  isDecimal,
  isList,
  kindOf,
  Range,
  TemplateError,
  Unknown,
  type Value,
} from "./values.js";

type Operator = (run: Run, left: Value, right: Value) => Value;

const isWhole = (value: Value): boolean =>
  value instanceof Unknown ? value.type === "integer" : isDecimal(value) && value.round(0).eq(value);

function arithmetic(method: "plus" | "minus" | "times" | "div" | "mod"): Operator {
  return (run, left, right) => {
    if (left instanceof Unknown || right instanceof Unknown) {
      return new Unknown(method !== "div" && isWhole(left) && isWhole(right) ? "integer" : "decimal");
    }
    const a = run.number(left);
    const b = run.number(right);
    if ((method === "div" || method === "mod") && b.eq(0)) throw new TemplateError("division by zero");
    return decimal(a[method](b));
  };
}

const add: Operator = (run, left, right) => {
  if (typeof left === "string" || typeof right === "string") {
    const a = run.print(left);
    const b = run.print(right);
    run.allow(a.length + b.length);
    return a + b;
  }
  if (left instanceof Hash && right instanceof Hash) {
    const entries = [...left.entries(), ...right.entries()];
    run.spend(entries.length);
    return Hash.of(entries);
  }
  return isList(left) || isList(right) ? [...run.list(left), ...run.list(right)] : arithmetic("plus")(run, left, right);
};

export function compare(run: Run, left: Value, right: Value): number {
  if (left instanceof Date && right instanceof Date) return left.getTime() - right.getTime();
  return run.number(left).cmp(run.number(right));
}

export function equal(run: Run, left: Value, right: Value): boolean {
  const isText = (value: Value): boolean => typeof value === "string" || value === EMPTY;
  if (isText(left) && isText(right)) return run.string(left) === run.string(right);
  if (typeof left === "boolean" && typeof right === "boolean") return left === right;
  if (kindOf(left) !== kindOf(right) && !(left instanceof Unknown) && !(right instanceof Unknown)) {
    throw new TemplateError(`cannot compare ${kindOf(left)} with ${kindOf(right)}`);
  }
  return compare(run, left, right) === 0;
}

const range =
  (inclusive: boolean): Operator =>
  (run, left, right) => {
    const from = run.integer(left);
    if (right === undefined) return new Range(from, undefined, 1);
    const to = run.integer(right);
    return new Range(from, Math.abs(to - from) + Number(inclusive), to < from ? -1 : 1);
  };

const OPERATORS: Record<string, Operator> = {
  "+": add,
  "-": arithmetic("minus"),
  "*": arithmetic("times"),
  "/": arithmetic("div"),
  "%": arithmetic("mod"),
  "==": equal,
  "!=": (run, left, right) => !equal(run, left, right),
  "<": (run, left, right) => compare(run, left, right) < 0,
  "<=": (run, left, right) => compare(run, left, right) <= 0,
  ">": (run, left, right) => compare(run, left, right) > 0,
  ">=": (run, left, right) => compare(run, left, right) >= 0,
  "..": range(true),
  "..<": range(false),
};
const SPELLINGS: Record<string, string> = { "=": "==", lt: "<", lte: "<=", gt: ">", gte: ">=", "..!": "..<" };

export const operatorFor = (sign: string): Operator => OPERATORS[SPELLINGS[sign] ?? sign] as Operator;

/** Evaluates `target.key` and `target[key]`. */
export function member(run: Run, target: Value, key: Value): Value {
  if (typeof key === "string") {
    return target instanceof Hash && !hasHoles(key)
      ? target.get(key)
      : run.refuse(hasHoles(key) ? key : target, "an object");
  }
  const items = typeof target === "string" || isDecimal(target) ? run.string(target) : run.list(target);
  if (key instanceof Unknown && Array.isArray(items)) {
    const choices = items.map((item) => run.string(item));
    return run.hole(`(?:${choices.map(quoteRegex).join("|")})`, `<${choices.join(" or ")}>`);
  }
  if (!(key instanceof Range)) return items[run.integer(key)];
  const end = key.count === undefined ? items.length : key.from + key.count;
  if (key.step < 0 || key.from < 0 || end > items.length) throw new TemplateError("a slice is out of bounds");
  return items.slice(key.from, end);
}
