import type { NFA } from "refa";
import { javaRegex } from "../../languages/regex/regex.js";
import { memoize } from "../../util/collections.js";
import { automatonOf, type Side } from "./automaton.js";

/**
 * A set of texts. Its test is the matcher's own. Its automata are bounds, and differ only where a pattern has more
 * than an automaton can say: the outer one takes every text of the set, and the inner one no other.
 */
export interface Language {
  key: string;
  /** For a message: "the pattern a+". */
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

/** The texts in which a pattern of JavaScript finds a match. */
export const jsPattern = (regex: RegExp, test = (text: string): boolean => regex.test(text)): Language =>
  language(`the pattern ${regex.source}`, test, () => regex, String(regex));

/** The texts that a pattern of Java matches whole. */
export const javaPattern = memoize((pattern: string): Language => {
  const regex = javaRegex(pattern);
  return language(
    `the pattern ${pattern}`,
    (text) => regex.matches(text),
    () => ({ source: regex.wholeSource, flags: "v" }),
  );
});
