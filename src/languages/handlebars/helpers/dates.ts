import { readDate, shiftDate, truncateDate } from "../../java-date/calendar.js";
import type { HandlebarsHelper, HelperCall } from "../helper-call.js";
import { FormattedDate, type HandlebarsValue } from "../values.js";

const NAMED_FORMATS = new Map([
  ["full", "EEEE, MMMM d, yyyy"],
  ["long", "MMMM d, yyyy"],
  ["medium", "MMM d, yyyy"],
  ["short", "M/d/yy"],
]);

/** Any value that is not a date means now. While verifying, the provider's clock is unknown, so that is undefined. */
function toDate(call: HelperCall, value: HandlebarsValue): Date | undefined {
  if (value instanceof FormattedDate) return value.date;
  return call.run.placeholders ? undefined : new Date();
}

function offsetDate(call: HelperCall, value: HandlebarsValue): FormattedDate {
  const date = toDate(call, value);
  const offset = call.option("offset");
  const shifted = date && offset ? shiftDate(date, offset) : date;
  return new FormattedDate(shifted, call.option("format"), call.option("timezone"));
}

export const DATE_HELPERS: Record<string, HandlebarsHelper> = {
  now: (call) => offsetDate(call, undefined),
  date: (call) => offsetDate(call, call.args[0]),
  parseDate(call) {
    const date = readDate(call.text(0), call.option("format"));
    return date && new FormattedDate(date);
  },
  truncateDate(call) {
    const date = toDate(call, call.args[0]);
    return new FormattedDate(date && truncateDate(date, call.text(1)));
  },
  dateFormat(call) {
    const format = call.option("format") ?? (call.text(1) || "medium");
    return new FormattedDate(toDate(call, call.args[0]), NAMED_FORMATS.get(format) ?? format, call.option("tz"));
  },
};
