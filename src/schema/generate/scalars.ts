import { type Json, type JsonObject, textAt } from "../../json/value.js";
import { parseRegex, type RegexNode } from "../../languages/regex/parse.js";
import { sampleRegex } from "../../languages/regex/sample.js";
import { tryParse } from "../../util/errors.js";
import { lowerBound, numericArguments, type SchemaConjunction, upperBound } from "../conjunction.js";
import { FORMATS } from "../formats.js";
import { literalBraces } from "../pattern.js";

const TRIES = 40;
const MAX_STRING_LENGTH = 100_000;
/** No string or array is made longer than this to reach an upper bound. */
export const MAX_EDGE_LENGTH = 1000;

export const OTHER_STRINGS = ["other", "", 'Ünï "cødé" <&> 文字 🙂'];
export const OTHER_NUMBERS = [0, -1, 1.5, 4_000_000_000];
/** For an address whose schema allows only a few characters. */
const SHORT_ADDRESSES = ["a@b.test", "a.test", "a:b"];

const patternsOf = (parts: SchemaConjunction): RegexNode[] =>
  parts.flatMap(({ pattern, matches }) => {
    const source = typeof pattern === "string" ? literalBraces(pattern) : textAt(matches);
    return source === undefined ? [] : (tryParse(() => parseRegex(source).root) ?? []);
  });

/** Yields strings that may be valid, the most typical first. `skipped` leaves out that many of the first variants. */
export function* typicalStrings(parts: SchemaConjunction, skipped: number): Iterable<string> {
  const shortest = Math.min(MAX_STRING_LENGTH, lowerBound(parts, "minLength"));
  const longest = upperBound(parts, "maxLength");
  const sized = (text: string, filler = "x"): string => text.padEnd(shortest, filler).slice(0, longest);
  const format = parts.map((part) => FORMATS.get(String(part.format))).find((each) => each?.edges);
  const patterns = patternsOf(parts);
  for (let count = skipped; count < skipped + TRIES; count++) {
    if (format) yield* format.sample ? [format.sample(count)] : (format.edges ?? []);
    if (format && count === skipped) yield* SHORT_ADDRESSES;
    for (const pattern of patterns) {
      const text = sampleRegex(pattern, count);
      yield text;
      yield sized(text, text.at(-1));
    }
    yield sized(count === 0 ? "string" : `${count.toString(36)}-string`);
  }
}

/** Strings at the limits of what a schema may allow. */
export function edgeStrings(schema: JsonObject): string[] {
  const [pattern] = patternsOf([schema]);
  if (pattern) return [0, 1, 2, 3].map((seed) => sampleRegex(pattern, seed));
  const lengths = ["minLength", "maxLength"].flatMap((keyword) => numericArguments([schema], keyword));
  const sized = lengths.filter((length) => length <= MAX_EDGE_LENGTH).map((length) => "x".repeat(length));
  return FORMATS.get(String(schema.format))?.edges ?? [...sized, ...OTHER_STRINGS];
}

/** Yields numbers that may be valid, starting at 1 or at the nearest bound. */
export function* typicalNumbers(parts: SchemaConjunction, skipped: number): Iterable<Json> {
  const low = Math.max(lowerBound(parts, "minimum"), lowerBound(parts, "exclusiveMinimum"));
  const high = Math.min(upperBound(parts, "maximum"), upperBound(parts, "exclusiveMaximum"));
  const step = numericArguments(parts, "multipleOf").reduce((product, factor) => product * factor, 1);
  const start = Math.ceil(Math.min(Math.max(1, low) + skipped * step, high) / step);
  for (let count = 0; count < TRIES; count++) {
    yield Number(((start + count) * step).toPrecision(15));
    yield Number(((start - count - 1) * step).toPrecision(15));
    if (count === 2) yield start + 0.5;
  }
  if (Number.isFinite(high - low)) for (let part = 2; part < TRIES; part++) yield low + (high - low) / part;
}

/** The least and greatest numbers that a schema allows, and others that often break a client. */
export function edgeNumbers(schema: JsonObject, isInteger: boolean): number[] {
  const numberAt = (keyword: string): number | undefined => numericArguments([schema], keyword)[0];
  const step = numberAt("multipleOf") ?? (isInteger ? 1 : 0);
  const above = numberAt("exclusiveMinimum");
  const under = numberAt("exclusiveMaximum");
  const least = numberAt("minimum") ?? (above === undefined ? undefined : above + (step || 0.01));
  const most = numberAt("maximum") ?? (under === undefined ? undefined : under - (step || 0.01));
  const rounded = (bound: number | undefined, round: (value: number) => number): number[] =>
    bound === undefined ? [] : [step ? round(bound / step) * step + 0 : bound];
  const others = OTHER_NUMBERS.filter((number) => !isInteger || Number.isInteger(number));
  return [...rounded(least, Math.ceil), ...rounded(most, Math.floor), ...others];
}
