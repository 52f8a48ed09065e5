import type { Pair } from "../../http/text.js";
import { javaRegex } from "../../languages/regex/regex.js";
import { tryParse } from "../../util/errors.js";
import { literalPattern, stripAnchors } from "../literal.js";
import type { PactBody } from "./body.js";
import { allowsOtherValues, findMatcher, lengthBounds, rulesBelow } from "./cascade.js";
import type { LengthBounds, PactMatcher, PactRules } from "./matchers.js";
import { toJavaDialect } from "./regex-dialect.js";

// In a path, query, header, form or XML document, every value is text, and every rule is a pattern.

export const ANY_TEXT = "(?s).*";

const BY_KIND: Partial<Record<PactMatcher["kind"], string>> = {
  notEmpty: "(?s).+",
  null: "(?:)",
  integer: "-?\\d+",
  decimal: "-?\\d+\\.\\d+",
  number: "-?\\d+(\\.\\d+)?([eE][+-]?\\d+)?",
  boolean: "true|false",
};

export function matcherPattern(matcher: PactMatcher, example: string): string {
  if ("pattern" in matcher) return matcher.pattern;
  if (matcher.kind === "regex") return toJavaDialect(matcher.regex, example);
  return matcher.kind === "equality" ? literalPattern(example) : (BY_KIND[matcher.kind] ?? ANY_TEXT);
}

/** Combines the rules for one string into one pattern. Undefined means that it must equal its example. */
export function textPattern(rules: PactRules, example: string): string | undefined {
  if (!rules.here || !allowsOtherValues(rules)) return undefined;
  const patterns = rules.here.matchers.map((matcher) => matcherPattern(matcher, example));
  if (patterns.length === 1) return patterns[0];
  return rules.here.isChoice
    ? patterns.map((each) => `(?:${each})`).join("|")
    : `${patterns.map((each) => `(?=(?:${each})\\z)`).join("")}${ANY_TEXT}`;
}

/** The rule for a field that may occur several times. */
export type ValuesRule =
  /** As many values as in the example. Each matches its pattern, or equals its example if it has none. */
  | { kind: "fixed"; patterns: (string | undefined)[] }
  /** Each pattern in `some` matches at least one value, and all values match `every`. */
  | ({ kind: "open"; some: string[]; every?: string } & LengthBounds);

export function valuesRule(rules: PactRules, values: readonly string[]): ValuesRule {
  const patterns = values.map((value, index) => textPattern(rulesBelow(rules, index), value));
  const exact = (index: number): string => patterns[index] ?? literalPattern(values[index] ?? "");
  const bounds = lengthBounds(rules);
  const isBounded = bounds.min !== undefined || bounds.max !== undefined;
  const variants = findMatcher(rules, "arrayContains")?.variants;
  if (variants?.length) return { kind: "open", some: [...new Set(variants.map(({ index }) => exact(index)))] };
  if (variants || findMatcher(rules, "ignoreOrder")) {
    const size = variants || isBounded ? bounds : { min: values.length, max: values.length };
    return { kind: "open", some: values.map((_, index) => exact(index)), ...size };
  }
  const every = textPattern(rulesBelow(rules, values.length), values[0] ?? "");
  const isList = isBounded || values.length > 1 || findMatcher(rules, "eachValue") !== undefined;
  return isList && allowsOtherValues(rules) && every !== undefined && patterns.every((pattern) => pattern === every)
    ? { kind: "open", some: [every], every, ...bounds }
    : { kind: "fixed", patterns };
}

const COMMA = "\\s*,\\s*";

/** The pattern for a header, which may be a comma-separated list. Undefined means plain equality. */
function headerPattern(rules: PactRules, line: string): string | undefined {
  const values = line.split(/\s*,\s*/);
  const whole = textPattern(rules, line);
  const isOfList = rules.here?.matchers.some(({ kind }) => /^(eachValue|arrayContains|ignoreOrder)$/.test(kind));
  const isWhole = (pattern: string): boolean =>
    values.length === 1 || tryParse(() => javaRegex(pattern).matches(line)) !== false;
  if (whole !== undefined && !isOfList && isWhole(whole)) return whole;
  const rule = valuesRule(rules, values);
  const item = (pattern: string): string => `(?:${stripAnchors(pattern)})`;
  if (rule.kind === "fixed") {
    const patterns = values.map((value, index) => item(rule.patterns[index] ?? literalPattern(value)));
    return values.length > 1 || rule.patterns[0] !== undefined ? patterns.join(COMMA) : undefined;
  }
  const any = rule.every === undefined ? "[^,]*" : item(rule.every);
  const lookaheads = rule.some.map((pattern) => `(?=(?:.*${COMMA})?${item(pattern)}\\s*(?:,|$))`).join("");
  const more = `{${Math.max((rule.min ?? 1) - 1, 0)},${rule.max === undefined ? "" : Math.max(rule.max - 1, 0)}}`;
  return `${lookaheads}${any}(?:${COMMA}${any})${more}`;
}

/** The pattern for a body that is compared as one string. In XML and forms, a `type` rule is for the parts instead. */
export function wholePattern(body: PactBody, rules: PactRules): string | undefined {
  if (body.kind === "text") return textPattern(rules, body.text);
  if (body.kind === "binary") return textPattern(rules, body.bytes.toString("latin1"));
  return findMatcher(rules, "contentType")?.pattern;
}

/** Our verifier ignores letter case in the values of these headers. Pact does not, so they get an exact pattern. */
const CASE_INSENSITIVE_VALUES = /^(accept|access-control-|(cdn-)?cache-control$|content-language$|pragma$|vary$)/i;

/** How Pact compares a header: by its rule, as a media type or as a list. Undefined means plain equality. */
export function headerTest(
  [name, value]: Pair,
  rules: PactRules,
  isResponse = false,
): { matches: string } | { mediaType: string } | undefined {
  const own = rulesBelow(rulesBelow(rules, "header"), name.toLowerCase());
  if (own.isEmpty) {
    if (/^set-cookie$/i.test(name)) return undefined;
    const isMediaType = /^content-type$/i.test(name) || (/^accept$/i.test(name) && /^[^,]+\/[^,]+$/.test(value));
    // Each client chooses its own multipart boundary, so that parameter is not compared.
    if (isMediaType) return { mediaType: value.replace(/;\s*boundary=[^;]*/i, "") };
  }
  const matches =
    headerPattern(own, value) ?? (isResponse && CASE_INSENSITIVE_VALUES.test(name) ? literalPattern(value) : undefined);
  return matches === undefined ? undefined : { matches };
}
