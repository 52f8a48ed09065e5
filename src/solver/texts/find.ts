import { type Facts, found, NONE, type Outcome, type Solver } from "../facts.js";
import { all, any, not, ofType } from "../sets.js";
import { LAST_CHAR, refa, type Side } from "./automaton.js";
import { Product } from "./product.js";

/** These are tried first, since they make better witnesses than the shortest match of a pattern. */
const PLAIN_TEXTS = ["a", "1", "b", "2026-01-15", "2026-01-15T10:30:00Z", "https://example.com/a", "a@example.com"];
const MOST_TRIED = 32;

function textsOf(facts: Facts, ours: Side, theirs: Side, solver: Solver): Iterable<string> {
  const { NFA, Words } = refa();
  const shortest = Math.max(0, ...facts.true("length").map(({ least }) => least));
  const longest = Math.min(...facts.false("length").map(({ least }) => least - 1));
  const inside = facts.true("text").map(({ language }) => language.automaton(ours));
  const outside = facts.false("text").map(({ language }) => language.automaton(theirs));
  const words = facts.false("equal").flatMap(({ value }) => (typeof value === "string" ? [value] : []));
  solver.spend(words.join("").length);
  if (words.length > 0)
    outside.push(NFA.fromWords(words.map(Words.fromStringToUnicode), { maxCharacter: LAST_CHAR }, NFA.nodeFactory));
  return shortest > longest ? [] : new Product(inside, outside, solver).texts(shortest, longest);
}

function firstOf(texts: Iterable<string>, facts: Facts): Outcome {
  const tried: string[] = [];
  for (const text of texts) {
    if (!facts.brokenBy(text)) return found(text);
    if (tried.push(text) >= MOST_TRIED) break;
  }
  return tried.length === 0 ? NONE : facts.doubt(tried[0], "the rules of a text together");
}

/**
 * Handles a string that must parse as a number or boolean, by solving for that value. Undefined if it does not apply.
 */
function findReading(facts: Facts, solver: Solver): Outcome | undefined {
  const wanted = facts.true("reads").map(({ set }) => set);
  if (wanted.length === 0) return undefined;
  const barred = facts.false("reads").map(({ set }) => set);
  const outcome = solver.solve(all([any([ofType("number"), ofType("boolean")]), ...wanted, not(any(barred))]));
  if (outcome.kind !== "found") return outcome;
  const text = String(outcome.value);
  return facts.firstOf([text, `${text}.0`]);
}

/** Finds a string that satisfies the facts. Automata are built only if no literal or readable string does. */
export function findText(facts: Facts, solver: Solver): Outcome {
  const [only] = facts.true("equal");
  if (only) return facts.firstOf([only.value]) ?? NONE;
  const read = findReading(facts, solver);
  if (read) return read;
  const possible = facts.firstOf(PLAIN_TEXTS) ?? firstOf(textsOf(facts, "outer", "inner", solver), facts);
  if (possible.kind !== "unknown") return possible;
  const certain = firstOf(textsOf(facts, "inner", "outer", solver), facts);
  return certain.kind === "found" ? certain : possible;
}
