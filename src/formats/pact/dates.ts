import { datePattern, formatDate } from "../../syntax/template/date-format.js";

// Pact's formats are those of Java's DateTimeFormatter, which has more than the SimpleDateFormat of our templates.

/** With no format, writers differ on whether a time has a fraction and an offset. */
export const DEFAULT_FORMATS = {
  date: "yyyy-MM-dd",
  time: "HH:mm:ss[.SSS][XXX]",
  datetime: "yyyy-MM-dd'T'HH:mm:ss[.SSS][XXX]",
};

const TOKENS = /([A-Za-z])\1*|'(?:[^']|'')*'|[^A-Za-z]/g;
const OFFSET = "[+-]\\d\\d(?::?\\d\\d)?";

/** The letters that SimpleDateFormat lacks or reads more narrowly: what each matches, and a format that prints one. */
const LETTERS: Record<string, (width: number) => [pattern: string, format: string]> = {
  u: (width) => [datePattern("y".repeat(width)), "y".repeat(width)],
  L: (width) => [datePattern("M".repeat(width)), "M".repeat(width)],
  S: (width) => [`\\d{${width === 3 ? "1,9" : width}}`, `'${"0".repeat(width)}'`],
  n: () => ["\\d{1,9}", "'0'"],
  x: (width) => [OFFSET, width > 2 ? "XXX" : "Z"],
  Z: (width) => [`(?:Z|${OFFSET})`, width === 5 ? "XXX" : "Z"],
  V: () => [`(?:[A-Za-z][\\w/+-]*|${OFFSET})`, "'UTC'"],
  G: () => ["(?:AD|BC)", "'AD'"],
};

function tokenPattern(token: string, letter: string | undefined): string {
  if (token === "[") return "(?:";
  if (token === "]") return ")?";
  // When it is read, a field of one letter may be padded.
  if (/^[MdHhkKms]$/.test(token)) return `0?${datePattern(token)}`;
  return LETTERS[letter ?? ""]?.(token.length)[0] ?? datePattern(token);
}

/** The pattern of the dates and times in a format. */
export const momentPattern = (format: string): string => format.replace(TOKENS, tokenPattern);

/** A moment in a format, with its optional sections. */
export function printMoment(moment: Date, format: string): string {
  return format.replace(TOKENS, (token, letter: string | undefined) => {
    if (token === "[" || token === "]") return "";
    return formatDate(moment, LETTERS[letter ?? ""]?.(token.length)[1] ?? token);
  });
}
