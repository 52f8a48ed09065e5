import { isNumber } from "../../../json/value.js";
import { javaRegex } from "../../../languages/regex/regex.js";
import type { HandlebarsHelper, HelperCall } from "../helper-call.js";
import { type HandlebarsValue, isMissing, PrintableCollection, unwrap } from "../values.js";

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
