import { ParseError, unlessThrown } from "../../util/errors.js";
import { TemplateError } from "../template/values.js";
import { formatDate, parseDate } from "./simple-format.js";

// Parses, shifts and truncates dates as WireMock does, in UTC.

export const ISO_8601 = "yyyy-MM-dd'T'HH:mm:ssXXX";

/** A pattern for the four-digit leap years. */
export const LEAP_YEAR = "(?:\\d\\d(?:0[48]|[2468][048]|[13579][26])|(?:[02468][048]|[13579][26])00)";

const MILLISECONDS = new Map([
  ["second", 1000],
  ["minute", 60_000],
  ["hour", 3_600_000],
  ["day", 86_400_000],
]);
const ISO = /^\d{4}-\d\d-\d\d(?:T\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?(Z|[+-]\d\d:?\d\d)?(?:\[[^\]]+\])?$/;
const HTTP_DATE = /^[A-Z][a-z]+,? [\w -]+ \d\d:\d\d:\d\d (?:\d{4}|(GMT|UTC|[+-]\d{4}))$/;

function readStandard(text: string): Date | undefined {
  const iso = ISO.exec(text);
  if (iso) return new Date(text.replace(/\[.*/, "") + (iso[1] || !text.includes("T") ? "" : "Z"));
  const http = HTTP_DATE.exec(text);
  return http ? new Date(http[1] ? text : `${text} GMT`) : undefined;
}

function readAs(text: string, format: string): Date | undefined {
  if (format === "unix" || format === "epoch")
    return /^-?\d+$/.test(text) ? new Date(Number(text) * (format === "unix" ? 1000 : 1)) : undefined;
  return unlessThrown(TemplateError, () => parseDate(text, format, "Z"));
}

/** `format` is a Java date pattern, "unix" or "epoch". With none, the text is in ISO 8601 or one of HTTP's forms. */
export function readDate(text: string, format?: string): Date | undefined {
  const date = format === undefined ? readStandard(text) : readAs(text, format);
  return date && !Number.isNaN(date.getTime()) ? date : undefined;
}

/** The reverse of `readDate`. */
export function printDate(date: Date, format = ISO_8601, zone = "UTC"): string {
  if (format === "unix" || format === "epoch")
    return String(Math.floor(date.getTime() / (format === "unix" ? 1000 : 1)));
  return formatDate(date, format, zone);
}

function addMonths(date: Date, months: number): Date {
  const month = date.getUTCMonth() + months;
  const lastDay = new Date(Date.UTC(date.getUTCFullYear(), month + 1, 0)).getUTCDate();
  return new Date(new Date(date).setUTCMonth(month, Math.min(date.getUTCDate(), lastDay)));
}

/** Moves a date by an offset such as "-3 days". */
export function shiftDate(date: Date, offset: string): Date {
  const [, amount, unit = ""] = /^([+-]?\d+) +([a-z]+?)s?$/.exec(offset.trim().toLowerCase()) ?? [];
  if (unit === "month" || unit === "year") return addMonths(date, Number(amount) * (unit === "year" ? 12 : 1));
  const length = MILLISECONDS.get(unit);
  if (length === undefined) throw new ParseError(`"${offset}" is not an offset such as "3 days" or "-1 hours"`, 0);
  return new Date(date.getTime() + Number(amount) * length);
}

const TRUNCATIONS = new Map<string, (year: number, month: number, day: number, hour: number) => number>([
  ["first minute of hour", (year, month, day, hour) => Date.UTC(year, month, day, hour)],
  ["first hour of day", (year, month, day) => Date.UTC(year, month, day)],
  ["first day of month", (year, month) => Date.UTC(year, month)],
  ["first day of next month", (year, month) => Date.UTC(year, month + 1)],
  ["last day of month", (year, month) => Date.UTC(year, month + 1, 0)],
  ["first day of year", (year) => Date.UTC(year, 0)],
  ["first day of next year", (year) => Date.UTC(year + 1, 0)],
  ["last day of year", (year) => Date.UTC(year + 1, 0, 0)],
]);

/** Rounds a date to a point such as "first day of month". */
export function truncateDate(date: Date, point: string): Date {
  const name = point.toLowerCase().replaceAll("_", " ");
  if (name === "first second of minute") return new Date(new Date(date).setUTCSeconds(0, 0));
  const truncate = TRUNCATIONS.get(name);
  if (!truncate) throw new ParseError(`"${point}" is not a point such as "first day of month"`, 0);
  return new Date(truncate(date.getUTCFullYear(), date.getUTCMonth(), date.getUTCDate(), date.getUTCHours()));
}
