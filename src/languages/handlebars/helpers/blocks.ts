import { isNumber } from "../../../json/value.js";
import { javaRegex } from "../../regex/regex.js";
import type { HandlebarsHelper, HelperCall } from "../helper-call.js";
import { type HandlebarsValue, isMissing, lookUpMember, PrintableCollection, unwrap } from "../values.js";

/** In Java's Handlebars, flags such as `@first` are their own name when true, and "" when false. */
const loopData = (key: HandlebarsValue, index: number, count: number): Record<string, HandlebarsValue> => ({
  "@key": key,
  "@index": index,
  "@index_1": index + 1,
  "@first": index === 0 ? "first" : "",
  "@last": index === count - 1 ? "last" : "",
  "@odd": index % 2 === 1 ? "odd" : "",
  "@even": index % 2 === 0 ? "even" : "",
});

/** Renders the block for each item of a list or map. */
function loop({ block, run }: HelperCall, over: HandlebarsValue, separator = ""): HandlebarsValue {
  const inner = unwrap(over);
  const entries: [HandlebarsValue, HandlebarsValue][] =
    Array.isArray(inner) || inner instanceof Map ? [...inner.entries()] : [];
  if (!block || entries.length === 0) return block?.otherwise();
  const body = ([key, self]: [HandlebarsValue, HandlebarsValue], index: number): string =>
    block.body({ self, params: [self, key], data: loopData(key, index, entries.length) });
  return run.join(entries, body, separator);
}

function enter(call: HelperCall): HandlebarsValue {
  const [self] = call.args;
  return call.isTrue(self) ? call.block?.body({ self, params: [self] }) : call.block?.otherwise();
}

/** Handles `{{#name}}` when `name` is a value and not a helper. */
export function section(call: HelperCall): HandlebarsValue {
  const [value] = call.args;
  if (Array.isArray(unwrap(value))) return loop(call, value);
  return value === true ? call.block?.body() : enter(call);
}

function lookup(call: HelperCall): HandlebarsValue {
  const [from] = call.args;
  const key = call.text(1);
  return lookUpMember(from, key) ?? key.split(".").reduce(lookUpMember, from);
}

export const BLOCK_HELPERS: Record<string, HandlebarsHelper> = {
  if: (call) => call.branch(call.isTrue(call.args[0])),
  unless: (call) => call.branch(!call.isTrue(call.args[0])),
  each: (call) => loop(call, call.args[0]),
  with: enter,
  lookup,
  assign: (call) => call.assign(call.args[0], call.block?.body().trim()),
  val: (call) =>
    call.assign(call.options.get("assign"), call.args[0] ?? call.options.get("or") ?? call.options.get("default")),
  // Templates cannot read environment variables, so this always gives the default.
  systemValue: ({ options }) => options.get("default"),
};

/** As in Java, values of different types differ: 1 is not "1", and a query parameter is not equal to a string. */
function isSame({ run }: HelperCall, left: HandlebarsValue, right: HandlebarsValue): boolean {
  const [a, b] = [left, right].map((value) => run.text(value));
  if (isNumber(left) && isNumber(right)) return Number(a) === Number(b);
  if (isMissing(left) || isMissing(right)) return isMissing(left) === isMissing(right);
  return (
    a === b &&
    typeof left === typeof right &&
    left instanceof PrintableCollection === right instanceof PrintableCollection
  );
}

const ordering =
  (holds: (order: number) => boolean): HandlebarsHelper =>
  (call) => {
    const [left, right] = call.args;
    if (isNumber(left) || isNumber(right)) return call.branch(holds(call.number(left) - call.number(right)));
    return call.branch(holds(Number(call.text(0) > call.text(1)) - Number(call.text(0) < call.text(1))));
  };

function contains(call: HelperCall): boolean {
  const [whole, part] = call.args;
  if (isMissing(whole) || isMissing(part)) return false;
  if (!Array.isArray(unwrap(whole))) return call.text(0).includes(call.text(1));
  return call.list(whole).some((item) => call.run.text(item) === call.text(1));
}

export const COMPARING_HELPERS: Record<string, HandlebarsHelper> = {
  eq: (call) => call.branch(isSame(call, call.args[0], call.args[1])),
  neq: (call) => call.branch(!isSame(call, call.args[0], call.args[1])),
  gt: ordering((order) => order > 0),
  gte: ordering((order) => order >= 0),
  lt: ordering((order) => order < 0),
  lte: ordering((order) => order <= 0),
  and: (call) => call.branch(call.args.every((value) => call.isTrue(value))),
  or: (call) => call.branch(call.args.some((value) => call.isTrue(value))),
  not: (call) => call.branch(!call.isTrue(call.args[0])),
  contains: (call) => call.branch(contains(call)),
  matches: (call) => call.branch(!isMissing(call.args[0]) && javaRegex(call.text(1)).matches(call.text(0))),
};

function readPosition(call: HelperCall, end: number): number {
  const written = call.option("position") ?? "end";
  if (written === "start" || written === "end") return written === "end" ? end : 0;
  const position = call.integer(written);
  return position >= 0 && position <= end ? position : call.fail(`the list has no position ${position}`);
}

function joinItems(call: HelperCall, values: readonly HandlebarsValue[], separator: string): string {
  const { run } = call;
  const items = call.items(values);
  const text = call.block ? loop(call, [...items], separator) : run.join(items, (item) => run.print(item), separator);
  return `${call.option("prefix") ?? ""}${run.print(text)}${call.option("suffix") ?? ""}`;
}

export const LIST_HELPERS: Record<string, HandlebarsHelper> = {
  array: ({ args }) => [...args],
  range(call) {
    const from = call.integer(call.args[0]);
    const length = Math.max(0, call.integer(call.args[1]) - from + 1);
    call.run.limits.spend(length);
    return Array.from({ length }, (_, index) => from + index);
  },
  arrayAdd(call) {
    const list = call.list(call.args[0]);
    return list.toSpliced(readPosition(call, list.length), 0, call.args[1]);
  },
  arrayRemove(call) {
    const list = call.list(call.args[0]);
    return list.toSpliced(readPosition(call, list.length - 1), 1);
  },
  arrayJoin: (call) => joinItems(call, call.args.slice(1), call.text(0)),
  join: (call) => joinItems(call, call.args.slice(0, -1), call.text(call.args.length - 1)),
  size(call) {
    const inner = unwrap(call.args[0]);
    if (inner instanceof Map) return inner.size;
    if (isMissing(inner)) return undefined;
    return Array.isArray(inner) ? inner.length : call.text(0).length;
  },
};
