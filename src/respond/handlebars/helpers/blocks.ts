import type { Call, Helper } from "../call.js";
import { memberOf, unwrapped, type Value } from "../values.js";

/** In Java's Handlebars, flags such as `@first` are their own name when true, and "" when false. */
const loopData = (key: Value, index: number, count: number): Record<string, Value> => ({
  "@key": key,
  "@index": index,
  "@index_1": index + 1,
  "@first": index === 0 ? "first" : "",
  "@last": index === count - 1 ? "last" : "",
  "@odd": index % 2 === 1 ? "odd" : "",
  "@even": index % 2 === 0 ? "even" : "",
});

/** Renders the block for each item of a list or map. */
export function loop({ block, run }: Call, over: Value, separator = ""): Value {
  const inner = unwrapped(over);
  const entries: [Value, Value][] = Array.isArray(inner) || inner instanceof Map ? [...inner.entries()] : [];
  if (!block || entries.length === 0) return block?.otherwise();
  const body = ([key, self]: [Value, Value], index: number): string =>
    block.body({ self, params: [self, key], data: loopData(key, index, entries.length) });
  return run.join(entries, body, separator);
}

function enter(call: Call): Value {
  const [self] = call.args;
  return call.isTrue(self) ? call.block?.body({ self, params: [self] }) : call.block?.otherwise();
}

/** Handles `{{#name}}` when `name` is a value and not a helper. */
export function section(call: Call): Value {
  const [value] = call.args;
  if (Array.isArray(unwrapped(value))) return loop(call, value);
  return value === true ? call.block?.body() : enter(call);
}

function lookup(call: Call): Value {
  const [from] = call.args;
  const key = call.text(1);
  return memberOf(from, key) ?? key.split(".").reduce(memberOf, from);
}

export const BLOCK_HELPERS: Record<string, Helper> = {
  if: (call) => call.decide(call.isTrue(call.args[0])),
  unless: (call) => call.decide(!call.isTrue(call.args[0])),
  each: (call) => loop(call, call.args[0]),
  with: enter,
  lookup,
  assign: (call) => call.assign(call.args[0], call.block?.body().trim()),
  val: (call) =>
    call.assign(call.options.get("assign"), call.args[0] ?? call.options.get("or") ?? call.options.get("default")),
  // Templates cannot read environment variables, so this always gives the default.
  systemValue: ({ options }) => options.get("default"),
};
