import { isNumber } from "../../../json/value.js";
import { javaRegex } from "../../../languages/regex/regex.js";
import type { Call, Helper } from "../call.js";
import { isMissing, Shown, unwrapped, type Value } from "../values.js";

/** As in Java, values of different types differ: 1 is not "1", and a query parameter is not equal to a string. */
function isSame({ run }: Call, left: Value, right: Value): boolean {
  const [a, b] = [left, right].map((value) => run.text(value));
  if (isNumber(left) && isNumber(right)) return Number(a) === Number(b);
  if (isMissing(left) || isMissing(right)) return isMissing(left) === isMissing(right);
  return a === b && typeof left === typeof right && left instanceof Shown === right instanceof Shown;
}

const ordering =
  (holds: (order: number) => boolean): Helper =>
  (call) => {
    const [left, right] = call.args;
    if (isNumber(left) || isNumber(right)) return call.decide(holds(call.number(left) - call.number(right)));
    return call.decide(holds(Number(call.text(0) > call.text(1)) - Number(call.text(0) < call.text(1))));
  };

function contains(call: Call): boolean {
  const [whole, part] = call.args;
  if (isMissing(whole) || isMissing(part)) return false;
  if (!Array.isArray(unwrapped(whole))) return call.text(0).includes(call.text(1));
  return call.list(whole).some((item) => call.run.text(item) === call.text(1));
}

export const COMPARING_HELPERS: Record<string, Helper> = {
  eq: (call) => call.decide(isSame(call, call.args[0], call.args[1])),
  neq: (call) => call.decide(!isSame(call, call.args[0], call.args[1])),
  gt: ordering((order) => order > 0),
  gte: ordering((order) => order >= 0),
  lt: ordering((order) => order < 0),
  lte: ordering((order) => order <= 0),
  and: (call) => call.decide(call.args.every((value) => call.isTrue(value))),
  or: (call) => call.decide(call.args.some((value) => call.isTrue(value))),
  not: (call) => call.decide(!call.isTrue(call.args[0])),
  contains: (call) => call.decide(contains(call)),
  matches: (call) => call.decide(!isMissing(call.args[0]) && javaRegex(call.text(1)).matches(call.text(0))),
};
