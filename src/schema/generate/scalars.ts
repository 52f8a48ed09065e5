import type { Json } from "../../json/value.js";
import { parseRegex } from "../../languages/regex/parse.js";
import { sampleRegex } from "../../languages/regex/sample.js";
import { tryParse } from "../../util/errors.js";
import { lowerBound, numericArguments, type SchemaConjunction, upperBound } from "../conjunction.js";

const TRIES = 40;
const LONGEST = 100_000;

const twoDigits = (count: number): string => String((count % 28) + 1).padStart(2, "0");

/** The addresses are those that are reserved for examples. */
const FORMATS: Record<string, (count: number) => string> = {
  date: (count) => `2024-01-${twoDigits(count)}`,
  time: (count) => `12:00:${twoDigits(count)}Z`,
  "date-time": (count) => `2024-01-${twoDigits(count)}T12:00:00Z`,
  duration: (count) => `P${count + 1}D`,
  uri: (count) => `https://example.com/${count || ""}`,
  "uri-reference": (count) => `/example${count || ""}`,
  email: (count) => `user${count || ""}@example.com`,
  hostname: (count) => `host${count || ""}.example.com`,
  ipv4: (count) => `192.0.2.${count + 1}`,
  ipv6: (count) => `2001:db8::${count + 1}`,
  uuid: (count) => `3f2b8c1e-5a47-4d09-9e6b-0000000000${twoDigits(count)}`,
  byte: (count) => btoa(`bytes${count || ""}`),
};

/** For an address whose schema allows only a few characters. */
const SHORTEST = ["a@b.test", "a.test", "a:b"];

/** Texts that may fit, the most natural first. */
export function* textsFor(parts: SchemaConjunction): Iterable<string> {
  const shortest = Math.min(LONGEST, lowerBound(parts, "minLength"));
  const longest = upperBound(parts, "maxLength");
  const sized = (text: string, filler = "x"): string => text.padEnd(shortest, filler).slice(0, longest);
  const format = parts.map((part) => FORMATS[String(part.format)]).find(Boolean);
  const patterns = parts.flatMap(({ pattern }) =>
    typeof pattern === "string" ? (tryParse(() => parseRegex(literalBraces(pattern))) ?? []) : [],
  );
  for (let count = 0; count < TRIES; count++) {
    if (format) yield format(count);
    if (format && count === 0) yield* SHORTEST;
    for (const { root } of patterns) {
      const text = sampleRegex(root, count);
      yield text;
      yield sized(text, text.at(-1));
    }
    yield sized(count === 0 ? "string" : `${count.toString(36)}-string`);
  }
}

/** JavaScript takes a brace that starts no count as a character, and Java's syntax does not. */
export const literalBraces = (pattern: string): string =>
  pattern.replace(/\\[pP]\{[^}]*\}|\\.|\{\d+,?\d*\}|\{/g, (piece) => (piece === "{" ? "\\{" : piece));

/** Numbers that may fit, from 1 or the nearest bound on. */
export function* numbersFor(parts: SchemaConjunction): Iterable<Json> {
  const low = Math.max(lowerBound(parts, "minimum"), lowerBound(parts, "exclusiveMinimum"));
  const high = Math.min(upperBound(parts, "maximum"), upperBound(parts, "exclusiveMaximum"));
  const step = numericArguments(parts, "multipleOf").reduce((product, factor) => product * factor, 1);
  const start = Math.ceil(Math.min(Math.max(1, low), high) / step);
  for (let count = 0; count < TRIES; count++) {
    yield Number(((start + count) * step).toPrecision(15));
    yield Number(((start - count - 1) * step).toPrecision(15));
    if (count === 2) yield start + 0.5;
  }
  if (Number.isFinite(high - low)) for (let part = 2; part < TRIES; part++) yield low + (high - low) / part;
}
