import type { HandlebarsHelper, HelperCall } from "../helper-call.js";
import { type HandlebarsValue, isMissing, unwrap } from "../values.js";
import { loop } from "./blocks.js";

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
