import { type Facts, found, NO_VALUE, type SearchResult, type Solver } from "../facts.js";
import { all, any, not, ofType } from "../sets.js";
import { type Approximation, LAST_CHAR, refa } from "./automaton.js";
import { ProductAutomaton } from "./product.js";

/** These are tried first, since they make better witnesses than the shortest match of a pattern. */
const READABLE_STRINGS = [
  "a",
  "1",
  "b",
  "2026-01-15",
  "2026-01-15T10:30:00Z",
  "https://example.com/a",
  "a@example.com",
];
const MAX_TRIED = 32;

function candidateStrings(
  facts: Facts,
  required: Approximation,
  forbidden: Approximation,
  solver: Solver,
): Iterable<string> {
  const { NFA, Words } = refa();
  const shortest = Math.max(0, ...facts.required("length").map(({ least }) => least));
  const longest = Math.min(...facts.forbidden("length").map(({ least }) => least - 1));
  const inside = facts.required("text").map(({ language }) => language.automaton(required));
  const outside = facts.forbidden("text").map(({ language }) => language.automaton(forbidden));
  const words = facts.forbidden("equal").flatMap(({ value }) => (typeof value === "string" ? [value] : []));
  solver.spend(words.join("").length);
  if (words.length > 0)
    outside.push(NFA.fromWords(words.map(Words.fromStringToUnicode), { maxCharacter: LAST_CHAR }, NFA.nodeFactory));
  return shortest > longest ? [] : new ProductAutomaton(inside, outside, solver).strings(shortest, longest);
}

function firstSatisfying(texts: Iterable<string>, facts: Facts): SearchResult {
  const tried: string[] = [];
  for (const text of texts) {
    if (!facts.violatedBy(text)) return found(text);
    if (tried.push(text) >= MAX_TRIED) break;
  }
  return tried.length === 0 ? NO_VALUE : facts.undecided(tried[0], "the rules of a text together");
}

/** If the string must parse as a number or boolean, solves for that value. Otherwise it returns undefined. */
function findParsedString(facts: Facts, solver: Solver): SearchResult | undefined {
  const wanted = facts.required("reads").map(({ set }) => set);
  if (wanted.length === 0) return undefined;
  const excluded = facts.forbidden("reads").map(({ set }) => set);
  const outcome = solver.solve(all([any([ofType("number"), ofType("boolean")]), ...wanted, not(any(excluded))]));
  if (outcome.kind !== "found") return outcome;
  const text = String(outcome.value);
  return facts.firstSatisfying([text, `${text}.0`]);
}

/** Finds a string that satisfies the facts. Automata are built only if no literal or readable string does. */
export function findString(facts: Facts, solver: Solver): SearchResult {
  const [only] = facts.required("equal");
  if (only) return facts.firstSatisfying([only.value]) ?? NO_VALUE;
  const read = findParsedString(facts, solver);
  if (read) return read;
  const possible =
    facts.firstSatisfying(READABLE_STRINGS) ??
    firstSatisfying(candidateStrings(facts, "outer", "inner", solver), facts);
  if (possible.kind !== "unknown") return possible;
  const certain = firstSatisfying(candidateStrings(facts, "inner", "outer", solver), facts);
  return certain.kind === "found" ? certain : possible;
}
