import { readDate, shiftDate, truncateDate } from "../../../languages/calendar.js";
import type { Call, Helper } from "../call.js";
import { Moment, type Value } from "../values.js";

const NAMED_FORMATS = new Map([
  ["full", "EEEE, MMMM d, yyyy"],
  ["long", "MMMM d, yyyy"],
  ["medium", "MMM d, yyyy"],
  ["short", "M/d/yy"],
]);

/** Any value that is not a date means now. While verifying, the provider's clock is unknown, so that is undefined. */
function dateOf(call: Call, value: Value): Date | undefined {
  if (value instanceof Moment) return value.date;
  return call.run.holes ? undefined : new Date();
}

function moved(call: Call, value: Value): Moment {
  const date = dateOf(call, value);
  const offset = call.option("offset");
  return new Moment(date && offset ? shiftDate(date, offset) : date, call.option("format"), call.option("timezone"));
}

export const DATE_HELPERS: Record<string, Helper> = {
  now: (call) => moved(call, undefined),
  date: (call) => moved(call, call.args[0]),
  parseDate(call) {
    const date = readDate(call.text(0), call.option("format"));
    return date && new Moment(date);
  },
  truncateDate(call) {
    const date = dateOf(call, call.args[0]);
    return new Moment(date && truncateDate(date, call.text(1)));
  },
  dateFormat(call) {
    const format = call.option("format") ?? (call.text(1) || "medium");
    return new Moment(dateOf(call, call.args[0]), NAMED_FORMATS.get(format) ?? format, call.option("tz"));
  },
};
