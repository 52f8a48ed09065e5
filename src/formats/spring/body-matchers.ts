import { PREDEFINED } from "./patterns.js";
import type { YamlSection } from "./section.js";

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
