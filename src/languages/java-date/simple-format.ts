import { quoteRegex } from "../regex/quote.js";
import { javaRegex } from "../regex/regex.js";
import { TemplateError } from "../template/values.js";

const FIXED_OFFSET = /^(?:GMT|UTC|Z)?(?:([+-])(\d\d?):?(\d\d)?(?::\d\d)?)?$/;

function nameIn(zone: string | undefined, date: Date, timeZoneName: "short" | "longOffset"): string {
  try {
    return new Intl.DateTimeFormat("en", { timeZone: zone, timeZoneName }).formatToParts(date).at(-1)?.value ?? "";
  } catch {
    throw new TemplateError(`there is no time zone "${zone}"`);
  }
}

/** How many milliseconds a time zone is ahead of UTC at an instant. Without a zone, it uses this machine's. */
function offsetIn(zone: string | undefined, date: Date): number {
  if (zone === undefined) return -date.getTimezoneOffset() * 60_000;
  const [, sign, hours = 0, minutes = 0] =
    FIXED_OFFSET.exec(zone) ?? FIXED_OFFSET.exec(nameIn(zone, date, "longOffset")) ?? [];
  return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}

const zoneName = (date: Date, zone: string | undefined): string =>
  zone !== undefined && FIXED_OFFSET.test(zone) ? zone : nameIn(zone, date, "short");

const MONTHS = "January February March April May June July August September October November December".split(" ");
const DAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");

interface DateField {
  /** The UTC fields of `wall` are the local time in the zone. */
  print(wall: Date, instant: Date, zone: string | undefined): string;
  pattern: string;
}

const pad = (number: number, width: number): string => String(number).padStart(width, "0");

function numeric(read: (date: Date) => number, width: number, least: number, most: number): DateField {
  const listed =
    most <= 60 && Array.from({ length: most - least + 1 }, (_, index) => pad(most - index, width)).join("|");
  const pattern = listed ? `(?:${listed})` : `\\d{${width},${Math.max(width, String(most).length)}}`;
  return { print: (date) => pad(read(date), width), pattern };
}

function named(names: string[], read: (date: Date) => number, width: number): DateField {
  const shown = width > 3 ? names : names.map((name) => name.slice(0, 3));
  return { print: (date) => shown[read(date)] as string, pattern: `(?:${shown.join("|")})` };
}

function offset(separator: string | undefined, utc?: string): DateField {
  return {
    print(wall, instant) {
      const minutes = Math.trunc((wall.getTime() - instant.getTime()) / 60_000);
      const hours = `${minutes < 0 ? "-" : "+"}${pad(Math.trunc(Math.abs(minutes) / 60), 2)}`;
      if (minutes === 0 && utc) return utc;
      return separator === undefined ? hours : `${hours}${separator}${pad(Math.abs(minutes) % 60, 2)}`;
    },
    pattern: `(?:${utc ? `${utc}|` : ""}[+-]\\d\\d${separator === undefined ? "" : `${separator}\\d\\d`})`,
  };
}

const year = (width: number): DateField =>
  width === 2
    ? numeric((d) => d.getUTCFullYear() % 100, 2, 0, 99)
    : numeric((d) => d.getUTCFullYear(), Math.max(4, width), 0, 9999);

const LETTERS: Record<string, (width: number) => DateField> = {
  y: year,
  Y: year,
  M: (width) =>
    width > 2 ? named(MONTHS, (d) => d.getUTCMonth(), width) : numeric((d) => d.getUTCMonth() + 1, width, 1, 12),
  d: (width) => numeric((d) => d.getUTCDate(), width, 1, 31),
  E: (width) => named(DAYS, (d) => d.getUTCDay(), width),
  u: (width) => numeric((d) => d.getUTCDay() || 7, width, 1, 7),
  a: () => named(["AM", "PM"], (d) => Number(d.getUTCHours() >= 12), 4),
  H: (width) => numeric((d) => d.getUTCHours(), width, 0, 23),
  k: (width) => numeric((d) => d.getUTCHours() || 24, width, 1, 24),
  K: (width) => numeric((d) => d.getUTCHours() % 12, width, 0, 11),
  h: (width) => numeric((d) => d.getUTCHours() % 12 || 12, width, 1, 12),
  m: (width) => numeric((d) => d.getUTCMinutes(), width, 0, 59),
  s: (width) => numeric((d) => d.getUTCSeconds(), width, 0, 59),
  S: (width) => numeric((d) => d.getUTCMilliseconds(), width, 0, 999),
  Z: () => offset(""),
  X: (width) => offset([undefined, "", ":"][Math.min(width, 3) - 1], "Z"),
  z: () => ({ print: (_, instant, zone) => zoneName(instant, zone), pattern: "[A-Z]{2,5}(?:[+-][\\d:]+)?" }),
};

function fieldsOf(format: string): (DateField & { letter?: string })[] {
  if (format.length > 200) throw new TemplateError("a date pattern is longer than 200 characters");
  return Array.from(format.matchAll(/([A-Za-z])\1*|'((?:[^']|'')+)'|''|[^A-Za-z]/g), ([token, letter, quoted]) => {
    const text = (quoted ?? token).replaceAll("''", "'");
    if (!letter) return { print: () => text, pattern: quoteRegex(text) };
    const field = LETTERS[letter]?.(token.length);
    if (!field) throw new TemplateError(`the letter "${letter}" in the date pattern "${format}" is not supported`);
    return { ...field, letter };
  });
}

/** Formats a date as Java's SimpleDateFormat does, in English. Without `zone`, it uses this machine's time zone. */
export function formatDate(date: Date, format: string, zone?: string): string {
  const wall = new Date(date.getTime() + offsetIn(zone, date));
  return fieldsOf(format).reduce((text, field) => text + field.print(wall, date, zone), "");
}

export const datePattern = (format: string): string => fieldsOf(format).reduce((all, { pattern }) => all + pattern, "");

/** Parses a date. Without an offset it is in this machine's zone, unless `assumed` gives an offset such as "Z". */
export function parseDate(text: string, format: string, assumed = ""): Date {
  const fields = fieldsOf(format);
  const groups = javaRegex(fields.map(({ pattern }) => `(${pattern})`).join("")).groups(text);
  if (!groups) throw new TemplateError(`"${text}" is not a date in the form ${format}`);
  const read = (letters: string): string | undefined =>
    groups[fields.findIndex(({ letter }) => letter !== undefined && letters.includes(letter)) + 1 || -1];
  const month = read("M") ?? "1";
  const hour = read("Hk") ?? (Number(read("hK") ?? 0) % 12) + (read("a") === "PM" ? 12 : 0);
  const day = [
    (read("yY") ?? "1970").padStart(4, "20"),
    pad(Number(month) || MONTHS.findIndex((name) => name.startsWith(month)) + 1, 2),
    pad(Number(read("d") ?? 1), 2),
  ];
  const time = [hour, read("m") ?? 0, read("s") ?? 0].map((part) => pad(Number(part), 2));
  const zone = (read("XZ") ?? assumed).replace(
    /^(.\d\d):?(\d\d)?$/,
    (_, hours, minutes = "00") => `${hours}:${minutes}`,
  );
  return new Date(`${day.join("-")}T${time.join(":")}.${pad(Number(read("S") ?? 0), 3)}${zone}`);
}
