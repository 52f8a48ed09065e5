import type { HandlebarsHelper, HelperCall } from "../helper-call.js";
import { getMember, type HandlebarsValue, unwrap } from "../values.js";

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
export function loop({ block, run }: HelperCall, over: HandlebarsValue, separator = ""): HandlebarsValue {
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
  return getMember(from, key) ?? key.split(".").reduce(getMember, from);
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
