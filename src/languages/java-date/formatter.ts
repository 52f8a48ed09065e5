import { TemplateError } from "../template/values.js";
import { LEAP_YEAR } from "./calendar.js";
import { datePattern, formatDate } from "./simple-format.js";

// Pact's date formats are those of Java's DateTimeFormatter, which has more letters than SimpleDateFormat.

/** The formats of a matcher that names none. Pact libraries differ on the fraction and offset, so both are optional. */
export const DEFAULT_FORMATS = {
  date: "yyyy-MM-dd",
  time: "HH:mm:ss[.SSSSSSSSS][XXX]",
  datetime: "yyyy-MM-dd'T'HH:mm:ss[.SSSSSSSSS][XXX]",
};

const TOKENS = /([A-Za-z])\1*|'(?:[^']|'')*'|[^A-Za-z]/g;
const OFFSET = "[+-]\\d\\d(?::?\\d\\d)?";

/** Patterns for the common fields. They are kept short, since failure messages show them. */
const RANGES: Record<string, string> = {
  M: "0[1-9]|1[0-2]",
  d: "0[1-9]|[12]\\d|3[01]",
  H: "0\\d|1\\d|2[0-3]",
  h: "0[1-9]|1[0-2]",
  m: "0\\d|[1-5]\\d",
  s: "0\\d|[1-5]\\d",
};

/** For letters that SimpleDateFormat lacks or reads differently: a pattern, and a format that prints such a value. */
const LETTERS: Record<string, (width: number) => [pattern: string, format?: string]> = {
  u: (width) => [datePattern("y".repeat(width)), "y".repeat(width)],
  L: (width) => [datePattern("M".repeat(width)), "M".repeat(width)],
  S: (width) => [`\\d{1,${width}}`, `'${"0".repeat(width)}'`],
  n: () => ["\\d{1,9}", "'0'"],
  x: (width) => [OFFSET, width > 2 ? "XXX" : "Z"],
  Z: (width) => [`(?:Z|${OFFSET})`, width === 5 ? "XXX" : "Z"],
  V: () => [`(?:[A-Za-z][\\w/+-]*|${OFFSET})`, "'UTC'"],
  O: () => ["GMT(?:[+-]\\d\\d?(?::\\d\\d)?)?"],
  D: () => ["\\d{1,3}"],
  w: () => ["\\d\\d?"],
  W: () => ["[0-6]"],
  e: (width) => [width > 2 ? datePattern("E".repeat(width)) : "0?[1-7]"],
  Q: (width) => [width > 2 ? "(?:Q[1-4]|[1-4]\\w\\w quarter)" : "0?[1-4]"],
  G: () => ["(?:AD|BC)", "'AD'"],
};

/** A range of days of the month, and the months that have them. */
interface DayRange {
  days: string;
  months?: number[];
  isLeap?: boolean;
}

const CALENDAR: DayRange[] = [
  { days: "0[1-9]|1\\d|2[0-8]" },
  { days: "29|30", months: [1, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12] },
  { days: "31", months: [1, 3, 5, 7, 8, 10, 12] },
  { days: "29", months: [2], isLeap: true },
];

/** A field written with one letter may have a leading zero or not. */
const optionallyPadded = (token: string, range: string): string =>
  `(?:${token.length === 1 ? range.replace(/(?<=^|\|)0/g, "0?") : range})`;

/** The pattern of a day, month or year token within a range of days, or undefined if the range does not restrict it. */
function dayRangePattern(token: string, { days, months, isLeap }: DayRange): string | undefined {
  if (/^dd?$/.test(token)) return optionallyPadded(token, days);
  if (isLeap && /^[yu]/.test(token)) return token.length === 2 ? "(?:[02468][048]|[13579][26])" : LEAP_YEAR;
  if (!months || !/^[ML]/.test(token)) return undefined;
  const format = "M".repeat(Math.max(token.length, 2));
  return optionallyPadded(token, months.map((month) => formatDate(new Date(2000, month - 1, 15), format)).join("|"));
}

function tokenPattern(token: string, letter: string | undefined): string {
  if (token === "[") return "(?:";
  if (token === "]") return ")?";
  if (token === "yyyy" || token === "uuuu") return "\\d{4}";
  const range = token.length < 3 ? RANGES[letter ?? ""] : undefined;
  if (range) return optionallyPadded(token, range);
  return LETTERS[letter ?? ""]?.(token.length)[0] ?? datePattern(token);
}

function formatPattern(format: string, dayRange?: DayRange): string {
  return format.replace(TOKENS, (token, letter: string | undefined) => {
    try {
      return (dayRange && dayRangePattern(token, dayRange)) ?? tokenPattern(token, letter);
    } catch (error) {
      if (!(error instanceof TemplateError)) throw error;
      throw new TemplateError(`"${token}" means nothing in the date format "${format}". Text goes in single quotes`);
    }
  });
}

/** A pattern for the dates and times in a format. It rejects days that the month lacks, such as 30 February. */
export function dateTimePattern(format: string): string {
  const tokens: string[] = format.match(TOKENS) ?? [];
  const isDated = [/^dd?$/, /^[ML]/].every((field) => tokens.some((token) => field.test(token)));
  return isDated
    ? `(?:${CALENDAR.map((dayRange) => formatPattern(format, dayRange)).join("|")})`
    : formatPattern(format);
}

/** Prints a date in a format, including the optional sections in square brackets. */
export function formatDateTime(date: Date, format: string): string {
  return format.replace(TOKENS, (token, letter: string | undefined) => {
    if (token === "[" || token === "]") return "";
    return formatDate(date, LETTERS[letter ?? ""]?.(token.length)[1] ?? token);
  });
}
