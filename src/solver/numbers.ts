import { ExactNumber, isNumber, NUMBER_TEXT, parseNumber } from "../json/value.js";
import { Facts, NO_VALUE, type SearchResult, type Solver } from "./facts.js";
import { type SetOf, textIn } from "./sets.js";
import { findString } from "./strings/find.js";
import { jsPattern, type StringLanguage } from "./strings/language.js";

const WHOLE = /^-?(?:0|[1-9]\d*|[1-9](?:\.\d+)?e\+\d+)$/;
const FRACTIONAL = /^-?(?:(?:0|[1-9]\d*)\.\d*[1-9]|[1-9](?:\.\d+)?e-\d+)$/;
const SPARE_TRIES = 64;

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));
const isWhole = ({ of }: SetOf<"multiple">): boolean => Number.isInteger(of);

function numberSyntax(facts: Facts, asSent: boolean): RegExp {
  if (!asSent && facts.required("multiple").some(isWhole)) return WHOLE;
  return !asSent && facts.forbidden("multiple").some(({ of }) => of === 1) ? FRACTIONAL : NUMBER_TEXT;
}

/** Finds a number's text that satisfies the facts about how it is written. Undefined if there are none. */
function findNumberText(facts: Facts, asSent: boolean, solver: Solver): SearchResult | undefined {
  const languages = (spelt: SetOf<"spelt">[]): StringLanguage[] =>
    spelt.filter((each) => each.asSent === asSent).map(({ language }) => language);
  const inside = languages(facts.required("spelt"));
  const outside = languages(facts.forbidden("spelt"));
  if (inside.length + outside.length === 0) return undefined;
  return findString(
    new Facts([...inside, jsPattern(numberSyntax(facts, asSent))].map(textIn), outside.map(textIn)),
    solver,
  );
}

/** Yields multiples of a step: first around the one nearest to 1, then around each bound. */
function* multiples(step: number, low: number, high: number, tries: number): Iterable<number> {
  const start = Math.round(Math.min(high, Math.max(low, 1)) / step);
  for (const from of [start, Math.ceil(low / step), Math.floor(high / step)].filter(Number.isFinite))
    for (let offset = 0; offset <= tries; offset++) yield* [(from + offset) * step, (from - offset) * step];
}

function* candidates(facts: Facts, step: number, low: number, high: number, tries: number): Iterable<number> {
  yield* multiples(step, low, high, tries);
  for (const { of } of facts.required("multiple")) yield* multiples(of, low, high, tries);
  for (const fraction of [0.5, 0.001]) yield* multiples(fraction, low, high, tries);
  // Far from 0, adding a small step gives the same double, so some distant values are tried too.
  const far = [(low + high) / 2, low + (high - low) / Math.PI, low * 2, high * 2, -1, 1e21];
  yield* far.filter(Number.isFinite);
}

/** Yields each number, and after an integer such as 2 also 2.0. */
function* withDecimalForms(numbers: Iterable<number | ExactNumber>): Iterable<number | ExactNumber> {
  for (const number of numbers)
    yield* Number.isSafeInteger(number) ? [number, new ExactNumber(`${number}.0`)] : [number];
}

export function findNumber(facts: Facts, solver: Solver): SearchResult {
  const isSpeltAsSent = [...facts.required("spelt"), ...facts.forbidden("spelt")].some(({ asSent }) => asSent);
  const only = facts.required("equal")[0]?.value;
  if (isNumber(only) && !isSpeltAsSent) return facts.firstSatisfying([only]) ?? NO_VALUE;

  const low = Math.max(...facts.required("above").map(({ limit }) => limit));
  const high = Math.min(...facts.forbidden("above").map(({ limit }) => limit));
  const steps = facts.required("multiple").filter(isWhole);
  const step = steps.reduce((common, { of }) => (common * of) / gcd(common, of), 1);
  const isAlwaysMultiple =
    steps.length > 0 && facts.forbidden("multiple").some((each) => isWhole(each) && step % each.of === 0);
  if (low > high || isAlwaysMultiple) return NO_VALUE;

  const tries = SPARE_TRIES + facts.forbidden("equal").length;
  solver.spend(tries);
  const values = isNumber(only) ? [only] : candidates(facts, step, low, high, tries);
  const plain = facts.firstSatisfying(isSpeltAsSent ? withDecimalForms(values) : values);
  if (plain) return plain;
  const spellings = [true, false].flatMap((asSent) => findNumberText(facts, asSent, solver) ?? []);
  if (spellings.some(({ kind }) => kind === "none")) return NO_VALUE;
  const texts = spellings.flatMap((each) => (each.kind === "found" ? parseNumber(String(each.value)) : []));
  const isSafe = Math.max(-low, high) < Number.MAX_SAFE_INTEGER;
  const wereAllTried = !isSpeltAsSent && isSafe && (low === high || (steps.length > 0 && (high - low) / step < tries));
  return (
    facts.firstSatisfying(texts) ?? (wereAllTried ? NO_VALUE : facts.undecided(1, "the rules of a number together"))
  );
}
