import type { NFA } from "refa";
import { javaRegex } from "../../languages/regex/regex.js";
import { memoize } from "../../util/collections.js";
import { type Approximation, buildAutomaton } from "./automaton.js";

/**
 * A set of strings. `test` is exact, and is the matcher's own. The inner automaton accepts only strings of the set, and
 * the outer one accepts all of them. The two differ only for a pattern that an automaton cannot express.
 */
export interface StringLanguage {
  key: string;
  /** How messages name it, such as "the pattern a+". */
  name: string;
  test(text: string): boolean;
  automaton(approximation: Approximation): NFA;
}

export function createLanguage(
  name: string,
  test: (text: string) => boolean,
  patternOf: (approximation: Approximation) => { source: string; flags: string },
  key = name,
): StringLanguage {
  const automata: Partial<Record<Approximation, NFA>> = {};
  const automaton = (approximation: Approximation): NFA => {
    automata[approximation] ??= buildAutomaton(patternOf(approximation), approximation);
    return automata[approximation];
  };
  return { key, name, test, automaton };
}

/** The strings in which a JavaScript pattern finds a match. */
export const jsPattern = (regex: RegExp, test = (text: string): boolean => regex.test(text)): StringLanguage =>
  createLanguage(`the pattern ${regex.source}`, test, () => regex, String(regex));

/** The strings that a Java pattern matches in full. */
export const javaPattern = memoize((pattern: string): StringLanguage => {
  const regex = javaRegex(pattern);
  return createLanguage(
    `the pattern ${pattern}`,
    (text) => regex.matches(text),
    () => ({ source: regex.wholeSource, flags: "v" }),
  );
});
