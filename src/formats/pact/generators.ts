import { toText } from "../../json/print.js";
import { type Json, type JsonObject, parseNumber } from "../../json/value.js";
import { DEFAULT_FORMATS, formatDateTime } from "../../languages/java-date/formatter.js";
import { javaRegex } from "../../languages/regex/regex.js";
import { sampleRegex } from "../../languages/regex/sample.js";
import { TemplateError } from "../../languages/template/values.js";
import { tryParse, unlessThrown } from "../../util/errors.js";
import type { Random } from "../../util/random.js";
import { readInteger } from "./matchers.js";
import { toJavaDialect } from "./regex-dialect.js";

// The expressions of Pact's date generators: "tomorrow", "today + 2 weeks", "next monday @ 9 o'clock am".

const WEEKDAYS = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"];
const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const DAYS_FROM_NOW = new Map([
  ["yesterday", -1],
  ["tomorrow", 1],
]);

function addMonths(date: Date, count: number): void {
  const day = date.getDate();
  date.setMonth(date.getMonth() + count);
  // The 31st of a shorter month is its last day.
  if (date.getDate() !== day) date.setDate(0);
}

const UNITS = new Map<string, (date: Date, count: number) => unknown>([
  ["millisecond", (date, count) => date.setTime(date.getTime() + count)],
  ["second", (date, count) => date.setTime(date.getTime() + count * 1000)],
  ["minute", (date, count) => date.setTime(date.getTime() + count * 60_000)],
  ["hour", (date, count) => date.setTime(date.getTime() + count * 3_600_000)],
  ["day", (date, count) => date.setDate(date.getDate() + count)],
  ["week", (date, count) => date.setDate(date.getDate() + count * 7)],
  ["fortnight", (date, count) => date.setDate(date.getDate() + count * 14)],
  ["month", addMonths],
  ["year", (date, count) => addMonths(date, count * 12)],
]);

/** Moves a date by `count` units, or to the next or last named weekday or month. Returns false for other words. */
function move(date: Date, word: string, count: number): boolean {
  const unit = UNITS.get(word.replace(/s$/, ""));
  const weekday = WEEKDAYS.indexOf(word.slice(0, 3));
  const month = MONTHS.indexOf(word.slice(0, 3));
  const distance = (from: number, to: number, round: number): number =>
    count * ((count * (to - from) + round) % round || round);
  if (unit) unit(date, count);
  else if (weekday >= 0) date.setDate(date.getDate() + distance(date.getDay(), weekday, 7));
  else if (month >= 0) date.setMonth(date.getMonth() + distance(date.getMonth(), month, 12), 1);
  return unit !== undefined || weekday >= 0 || month >= 0;
}

const TERM = /([+-])\s*(\d{1,9})\s*(\w+)|(next|last)\s+(\w+)|(\d\d?)\s*o'clock\s*(am|pm)?|[^\s@]+/g;

/** Returns undefined if the expression cannot be parsed. */
function evaluateDateExpression(expression: string): Date | undefined {
  const date = new Date();
  for (const [term, sign, count, unit, direction, name, hour, half] of expression.toLowerCase().matchAll(TERM)) {
    if (unit !== undefined || name !== undefined) {
      const forwards = sign === "+" || direction === "next" ? 1 : -1;
      if (!move(date, unit ?? name ?? "", forwards * Number(count ?? 1))) return undefined;
    } else if (hour !== undefined) date.setHours((Number(hour) % 12) + (half === "pm" ? 12 : 0), 0, 0, 0);
    else if (term === "midnight" || term === "noon") date.setHours(term === "noon" ? 12 : 0, 0, 0, 0);
    else if (/^(now|today|yesterday|tomorrow)$/.test(term)) move(date, "day", DAYS_FROM_NOW.get(term) ?? 0);
    else return undefined;
  }
  return Number.isNaN(date.getTime()) ? undefined : date;
}

/** Returns undefined if it cannot produce a value. */
type Generate = (written: JsonObject, random: Random, example: Json) => Json | undefined;

const MAX_LENGTH = 10_000;
const HEX = "0123456789abcdef";
const LETTERS_AND_DIGITS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";

const randomString = (alphabet: string, length: number, random: Random): string =>
  Array.from({ length: Math.min(length, MAX_LENGTH) }, () => alphabet[random(alphabet.length)]).join("");

function uuid({ format }: JsonObject, random: Random): string {
  const hex = (length: number): string => randomString(HEX, length, random);
  const id = `${hex(8)}-${hex(4)}-4${hex(3)}-${randomString("89ab", 1, random)}${hex(3)}-${hex(12)}`;
  if (format === "simple") return id.replaceAll("-", "");
  if (format === "upper-case-hyphenated") return id.toUpperCase();
  return format === "URN" ? `urn:uuid:${id}` : id;
}

function decimal({ digits }: JsonObject, random: Random): Json {
  const all = randomString("123456789", Math.max(readInteger(digits) ?? 10, 2), random);
  const point = 1 + random(all.length - 1);
  return parseNumber(`${all.slice(0, point)}.${all.slice(point)}`);
}

function fromRegex({ regex }: JsonObject, random: Random, example: Json): Json | undefined {
  return tryParse(() => {
    const pattern = javaRegex(toJavaDialect(toText(regex ?? ""), ""));
    // Low seeds give only letters and digits, which are safe in a path, a header and a body.
    const seeds = [1 + random(15), 0, 1, 2, 3, 4, 5];
    const texts = [...seeds.map((seed) => sampleRegex(pattern.tree.root, seed)), toText(example)];
    return texts.find((text) => text !== "" && pattern.matches(text));
  });
}

const dateGenerator =
  (defaultFormat: string): Generate =>
  ({ format, expression }) => {
    const date = evaluateDateExpression(toText(expression ?? ""));
    return unlessThrown(
      TemplateError,
      () => date && formatDateTime(date, toText(format || defaultFormat.replace(/\[.*/, ""))),
    );
  };

/** Pact's generators of random values and dates, by their `type`. */
export const RANDOM_GENERATORS = new Map<string, Generate>(
  Object.entries<Generate>({
    RandomInt({ min, max }, random) {
      const least = readInteger(min) ?? 0;
      return least + random(Math.max((readInteger(max) ?? least + 10) - least, 0) + 1);
    },
    RandomDecimal: decimal,
    RandomHexadecimal: ({ digits }, random) => randomString(HEX, readInteger(digits) ?? 10, random),
    RandomString: ({ size }, random) => randomString(LETTERS_AND_DIGITS, readInteger(size) ?? 10, random),
    RandomBoolean: (_, random) => random(2) === 1,
    Uuid: uuid,
    Regex: fromRegex,
    Date: dateGenerator(DEFAULT_FORMATS.date),
    Time: dateGenerator(DEFAULT_FORMATS.time),
    DateTime: dateGenerator(DEFAULT_FORMATS.datetime),
    Timestamp: dateGenerator(DEFAULT_FORMATS.datetime),
  }),
);

/** Pact's MockServerURL generator: a link to the mock, ending in what the pattern's first group captures. */
export function mockServerUrl({ regex, example: own }: JsonObject, example: Json): string | undefined {
  const url = toText(own ?? example);
  const kept = tryParse(() => javaRegex(toJavaDialect(toText(regex ?? ""), url)).groups(url)?.[1]);
  return kept === undefined ? undefined : `http://{host}:{port}/${kept.replace(/^\//, "")}`;
}
