import type { NFA } from "refa";
import { javaRegex } from "../../languages/regex/regex.js";
import { memoize } from "../../util/collections.js";
import { automatonOf, type Side } from "./automaton.js";

/**
 * A set of strings. `test` is exact, and is the matcher's own. The inner automaton accepts only strings of the set, and
 * the outer one accepts all of them. The two differ only for a pattern that an automaton cannot express.
 */
export interface Language {
  key: string;
  /** How messages name it, such as "the pattern a+". */
  name: string;
  test(text: string): boolean;
  automaton(side: Side): NFA;
}

export function language(
  name: string,
  test: (text: string) => boolean,
  patternOf: (side: Side) => { source: string; flags: string },
  key = name,
): Language {
  const made: Partial<Record<Side, NFA>> = {};
  const automaton = (side: Side): NFA => {
    made[side] ??= automatonOf(patternOf(side), side);
    return made[side];
  };
  return { key, name, test, automaton };
}

/** The strings in which a JavaScript pattern finds a match. */
export const jsPattern = (regex: RegExp, test = (text: string): boolean => regex.test(text)): Language =>
  language(`the pattern ${regex.source}`, test, () => regex, String(regex));

/** The strings that a Java pattern matches in full. */
export const javaPattern = memoize((pattern: string): Language => {
  const regex = javaRegex(pattern);
  return language(
    `the pattern ${pattern}`,
    (text) => regex.matches(text),
    () => ({ source: regex.wholeSource, flags: "v" }),
  );
});
