import type Big from "big.js";
import {
  ceilToMultiple,
  clamp,
  floorToMultiple,
  fromBig,
  greatestOf,
  isComputable,
  type JsonNumber,
  leastOf,
  toBig,
} from "../../json/decimal.js";
import { isNumber, type Json, type JsonObject, textAt } from "../../json/value.js";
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

const exactArguments = (parts: SchemaConjunction, ...keywords: string[]): JsonNumber[] =>
  parts
    .flatMap((part) => keywords.map((keyword) => part[keyword]))
    .filter(isNumber)
    .filter(isComputable);

/** Yields numbers that may be valid, starting at 1 or at the nearest bound. */
export function* typicalNumbers(parts: SchemaConjunction, skipped: number): Iterable<Json> {
  const low = greatestOf(exactArguments(parts, "minimum", "exclusiveMinimum"));
  const high = leastOf(exactArguments(parts, "maximum", "exclusiveMaximum"));
  const step = exactArguments(parts, "multipleOf").reduce((product, factor) => product.times(toBig(factor)), toBig(1));
  const start = ceilToMultiple(clamp(clamp(toBig(1), low, high).plus(step.times(skipped)), low, high), step);
  for (let count = 0; count < TRIES; count++) {
    yield fromBig(start.plus(step.times(count)));
    yield fromBig(start.minus(step.times(count + 1)));
    if (count === 2) yield fromBig(start.plus(0.5));
  }
  if (low && high)
    for (const fraction of [0.5, 0.25, 0.1, 0.001]) yield fromBig(low.plus(high.minus(low).times(fraction)));
}

/** The least and greatest numbers that a schema allows, and others that often break a client. */
export function edgeNumbers(schema: JsonObject, isInteger: boolean): JsonNumber[] {
  const step = leastOf(exactArguments([schema], "multipleOf")) ?? (isInteger ? toBig(1) : undefined);
  const gap = step ?? toBig(0.01);
  const up = (bound: Big): Big => (step ? ceilToMultiple(bound, step) : bound);
  const down = (bound: Big): Big => (step ? floorToMultiple(bound, step) : bound);
  const bounds = (keyword: string): Big[] => exactArguments([schema], keyword).map(toBig);
  const edges = [
    ...bounds("minimum").map(up),
    ...bounds("exclusiveMinimum").map((bound) => down(bound).plus(gap)),
    ...bounds("maximum").map(down),
    ...bounds("exclusiveMaximum").map((bound) => up(bound).minus(gap)),
  ];
  return [...edges.map(fromBig), ...OTHER_NUMBERS.filter((number) => !isInteger || Number.isInteger(number))];
}
