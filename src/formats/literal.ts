import { printJson } from "../json/print.js";
import { isObject, type Json } from "../json/value.js";
import { antPath } from "../languages/ant-path.js";
import { quoteRegex } from "../languages/regex/quote.js";
import type { TextDefinition } from "../model/definition.js";
import { trim } from "./moco/read-values.js";

// Moco's format trims strings. These helpers write text from other sources so that its outer spaces survive.

/** A pattern that matches exactly this text. Spaces at its ends are escaped, so that trimming keeps them. */
export const literalPattern = (text: string): string =>
  quoteRegex(text).replace(/^[\0- ]|[\0- ]$/g, (space) => `\\x${space.charCodeAt(0).toString(16).padStart(2, "0")}`);

/** A matcher for exactly this text. */
export const exactMatcher = (text: string): string | { match: string } =>
  text === trim(text) ? text : { match: literalPattern(text) };

/** A matcher for text that starts with, ends with or contains this. */
export function substringMatcher(
  operator: "startsWith" | "endsWith" | "contain",
  text: string,
): Partial<Record<typeof operator | "match", string>> {
  if (text === trim(text)) return { [operator]: text };
  return {
    match: `(?s)${operator === "startsWith" ? "" : ".*"}${literalPattern(text)}${operator === "endsWith" ? "" : ".*"}`,
  };
}

/** A response text that is sent as it is. */
export const untrimmedText = (text: string): TextDefinition => (text === trim(text) ? text : { raw: text });

/** Under a contract's `json` key a string is JSON text and null is no body, so both are written as JSON text. */
export const toJsonKey = (json: Json): Json => (typeof json === "string" || json === null ? printJson(json) : json);

/** Removes anchors such as `^` and `$`, so that a pattern can be embedded in a longer one. */
export const stripAnchors = (pattern: string): string =>
  pattern.replace(/\\[AZz]|\\.|\[(?:\\.|[^\]])*\]|[$^]/gs, (token) => (/^(\\[AZz]|[$^])$/.test(token) ? "" : token));

const PATTERNS = new Map<string, (operand: string) => string>([
  ["match", (operand) => operand],
  ["path", (operand) => antPath(operand).pattern.replace(/\(\?<v\d+>/g, "(")],
  ["startsWith", (operand) => `${quoteRegex(operand)}.*`],
  ["endsWith", (operand) => `.*${quoteRegex(operand)}`],
  ["contain", (operand) => `.*${quoteRegex(operand)}.*`],
  ["exist", () => ".*"],
  ["mediaType", (operand) => `${quoteRegex(operand.split(";")[0] ?? "")}(\\s*;.*)?`],
]);

/** Turns a matcher such as `{ startsWith: "a" }` into a regular expression. Plain equality gives undefined. */
export function operatorPattern(value: unknown): string | undefined {
  const [operator = "", operand] = Object.entries(isObject(value) ? value : {})[0] ?? [];
  return PATTERNS.get(operator)?.(String(operand));
}
