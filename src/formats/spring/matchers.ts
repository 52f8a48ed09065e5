import type { YamlSection } from "./section.js";

const DATE = "\\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\\d|3[01])";
const TIME = "(?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d";
const OCTET = "(?:25[0-5]|2[0-4]\\d|[01]?\\d?\\d)";

/** The patterns that a matcher can name under `predefined`. */
const PREDEFINED = {
  only_alpha_unicode: "\\p{L}*",
  number: "-?(?:\\d*\\.)?\\d+",
  any_double: "-?\\d*\\.\\d+",
  any_boolean: "true|false",
  ip_address: `${OCTET}(?:\\.${OCTET}){3}`,
  hostname: "(?:https?|ftp)://?[^:/\\s]+(?::\\d{1,5})?",
  email: "[\\w.%+-]+@[A-Za-z\\d.-]+\\.[A-Za-z]{2,6}",
  url: "(?:[A-Za-z][A-Za-z\\d+.-]*:/{1,3})?(?:[^\\s/@]+@)?(?:localhost|[\\p{L}\\d-]+(?:\\.[\\p{L}\\d-]+)+)(?::\\d{2,5})?(?:[/?#]\\S*)?",
  uuid: "\\p{XDigit}{8}(?:-\\p{XDigit}{4}){3}-\\p{XDigit}{12}",
  iso_date: DATE,
  iso_date_time: `${DATE}T${TIME}`,
  iso_time: TIME,
  iso_8601_with_offset: `${DATE}T${TIME}(?:\\.\\d+)?(?:Z|[+-][01]\\d:[0-5]\\d)`,
  non_empty: "(?s).+",
  non_blank: "(?s)\\s*\\S.*",
};

export const FIELD_MATCHER = ["key", "regex", "predefined", "command", "regexType"] as const;

export type SpringFieldMatcher = YamlSection<(typeof FIELD_MATCHER)[number]>;

/** Reads the pattern of a matcher for a URL, header, cookie or part. A Java `command` in its place is recorded. */
export function readPattern(matcher: SpringFieldMatcher | undefined): string | undefined {
  const pattern = matcher?.text("regex") ?? matcher?.choice("predefined", PREDEFINED);
  if (pattern === undefined) matcher?.command("command");
  return pattern;
}

export const findFieldPattern = (matchers: readonly SpringFieldMatcher[], name: string): string | undefined =>
  readPattern(matchers.find((matcher) => matcher.text("key") === name));

/** Spring ignores a matcher for a field that has no example in the contract. */
export function warnOfUnusedMatchers(
  matchers: readonly SpringFieldMatcher[],
  fields: readonly (readonly [string, unknown])[],
): void {
  for (const matcher of matchers) {
    const key = matcher.text("key");
    if (!fields.some(([name]) => name === key))
      matcher.file.warn(`This matcher checks nothing, since the contract has no example for "${key}".`, matcher.where);
  }
}

const KEYS = ["path", "type", "value", "predefined", "minOccurrence", "maxOccurrence", "regexType"] as const;

type MatcherSection = YamlSection<(typeof KEYS)[number]>;

type Test =
  | { kind: "pattern"; pattern: string }
  | { kind: "type"; min?: number; max?: number }
  | { kind: "equality" | "null" | "command" };

/** An entry of `matchers.body`. With no path, or with `$` in a body that is not JSON, it is for the whole body. */
export type SpringBodyMatcher = Test & { path: string; written: MatcherSection };

const byPattern = (pattern: string) => (): Test => ({ kind: "pattern", pattern });

const TYPES: Record<string, (written: MatcherSection) => Test> = {
  by_date: byPattern(PREDEFINED.iso_date),
  by_time: byPattern(PREDEFINED.iso_time),
  by_timestamp: byPattern(PREDEFINED.iso_date_time),
  by_regex(written) {
    written.requireAny("value", "predefined");
    return { kind: "pattern", pattern: written.choice("predefined", PREDEFINED) ?? written.text("value") ?? "" };
  },
  by_equality: () => ({ kind: "equality" }),
  by_type: (written) => ({ kind: "type", min: written.number("minOccurrence"), max: written.number("maxOccurrence") }),
  by_null: () => ({ kind: "null" }),
  by_command(written) {
    written.requireAny("value");
    written.command("value");
    return { kind: "command" };
  },
};

export function readBodyMatchers(matchers: YamlSection<"body">): SpringBodyMatcher[] {
  return matchers.sections("body", KEYS).flatMap((written) => {
    written.requireAny("type");
    const test = written.choice("type", TYPES)?.(written);
    return test ? { ...test, path: written.text("path") ?? "$", written } : [];
  });
}

/** The pattern for a plain text body. A matcher with a path into such a body is an error. */
export function wholePattern(matchers: readonly SpringBodyMatcher[]): string | undefined {
  for (const { path, written } of matchers)
    if (path !== "$") written.refuse("path", "The body is not JSON or XML, so a matcher cannot name a part of it.");
  return matchers.find((matcher) => matcher.kind === "pattern")?.pattern;
}
