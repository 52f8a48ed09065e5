import { toText } from "../../json/print.js";
import { type Json, type JsonObject, parseNumber } from "../../json/value.js";
import { javaRegex } from "../../languages/regex/regex.js";
import { type Random, sampleRegex } from "../../languages/regex/sample.js";
import { TemplateError } from "../../languages/template/values.js";
import { tryParse } from "../../util/errors.js";
import { evaluateDateExpression } from "./date-expression.js";
import { DEFAULT_FORMATS, formatDateTime } from "./dates.js";
import { readInteger } from "./matchers.js";
import { toJavaDialect } from "./regex-dialect.js";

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
    try {
      return date && formatDateTime(date, toText(format || defaultFormat.replace(/\[.*/, "")));
    } catch (error) {
      if (error instanceof TemplateError) return undefined;
      throw error;
    }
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
