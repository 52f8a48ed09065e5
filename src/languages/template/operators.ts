import { hasPlaceholders } from "../placeholders.js";
import { quoteRegex } from "../regex/quote.js";
import type { TemplateRun } from "./template-run.js";
import {
  decimal,
  describeKind,
  EMPTY,
  isDecimal,
  isList,
  TemplateError,
  TemplateHash,
  TemplateRange,
  type TemplateValue,
  UnpredictableValue,
} from "./values.js";

type Operator = (run: TemplateRun, left: TemplateValue, right: TemplateValue) => TemplateValue;

const isWhole = (value: TemplateValue): boolean =>
  value instanceof UnpredictableValue ? value.type === "integer" : isDecimal(value) && value.round(0).eq(value);

function arithmetic(method: "plus" | "minus" | "times" | "div" | "mod"): Operator {
  return (run, left, right) => {
    if (left instanceof UnpredictableValue || right instanceof UnpredictableValue) {
      return new UnpredictableValue(method !== "div" && isWhole(left) && isWhole(right) ? "integer" : "decimal");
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
    run.checkLength(a.length + b.length);
    return a + b;
  }
  if (left instanceof TemplateHash && right instanceof TemplateHash) {
    const entries = [...left.entries(), ...right.entries()];
    run.spend(entries.length);
    return TemplateHash.of(entries);
  }
  return isList(left) || isList(right) ? [...run.list(left), ...run.list(right)] : arithmetic("plus")(run, left, right);
};

export function compare(run: TemplateRun, left: TemplateValue, right: TemplateValue): number {
  if (left instanceof Date && right instanceof Date) return left.getTime() - right.getTime();
  return run.number(left).cmp(run.number(right));
}

export function equal(run: TemplateRun, left: TemplateValue, right: TemplateValue): boolean {
  const isText = (value: TemplateValue): boolean => typeof value === "string" || value === EMPTY;
  if (isText(left) && isText(right)) return run.string(left) === run.string(right);
  if (typeof left === "boolean" && typeof right === "boolean") return left === right;
  if (
    describeKind(left) !== describeKind(right) &&
    !(left instanceof UnpredictableValue) &&
    !(right instanceof UnpredictableValue)
  ) {
    throw new TemplateError(`cannot compare ${describeKind(left)} with ${describeKind(right)}`);
  }
  return compare(run, left, right) === 0;
}

const range =
  (inclusive: boolean): Operator =>
  (run, left, right) => {
    const from = run.integer(left);
    if (right === undefined) return new TemplateRange(from, undefined, 1);
    const to = run.integer(right);
    return new TemplateRange(from, Math.abs(to - from) + Number(inclusive), to < from ? -1 : 1);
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
const ALIASES: Record<string, string> = { "=": "==", lt: "<", lte: "<=", gt: ">", gte: ">=", "..!": "..<" };

export const operatorFor = (sign: string): Operator => OPERATORS[ALIASES[sign] ?? sign] as Operator;

/** Evaluates `target.key` and `target[key]`. */
export function memberValue(run: TemplateRun, target: TemplateValue, key: TemplateValue): TemplateValue {
  if (typeof key === "string") {
    return target instanceof TemplateHash && !hasPlaceholders(key)
      ? target.get(key)
      : run.typeError(hasPlaceholders(key) ? key : target, "an object");
  }
  const items = typeof target === "string" || isDecimal(target) ? run.string(target) : run.list(target);
  if (key instanceof UnpredictableValue && Array.isArray(items)) {
    const choices = items.map((item) => run.string(item));
    return run.placeholder(`(?:${choices.map(quoteRegex).join("|")})`, `<${choices.join(" or ")}>`);
  }
  if (!(key instanceof TemplateRange)) return items[run.integer(key)];
  const end = key.count === undefined ? items.length : key.from + key.count;
  if (key.step < 0 || key.from < 0 || end > items.length) throw new TemplateError("a slice is out of bounds");
  return items.slice(key.from, end);
}
