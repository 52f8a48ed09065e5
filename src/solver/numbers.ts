import { ExactNumber, isNumber, NUMBER_TEXT, parseNumber } from "../json/value.js";
import { Facts, NONE, type Outcome, type Solver } from "./facts.js";
import { type SetOf, textIn } from "./sets.js";
import { findText } from "./texts/find.js";
import { jsPattern, type Language } from "./texts/language.js";

const WHOLE = /^-?(?:0|[1-9]\d*|[1-9](?:\.\d+)?e\+\d+)$/;
const FRACTIONAL = /^-?(?:(?:0|[1-9]\d*)\.\d*[1-9]|[1-9](?:\.\d+)?e-\d+)$/;
const SPARE_TRIES = 64;

const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
const isWhole = ({ of }: SetOf<"multiple">): boolean => Number.isInteger(of);

function grammarOf(facts: Facts, asSent: boolean): RegExp {
  if (!asSent && facts.true("multiple").some(isWhole)) return WHOLE;
  return !asSent && facts.false("multiple").some(({ of }) => of === 1) ? FRACTIONAL : NUMBER_TEXT;
}

/**
 * Finds the text of a number that satisfies the facts about how it is written. Undefined if there are no such facts.
 */
function findSpelling(facts: Facts, asSent: boolean, solver: Solver): Outcome | undefined {
  const languages = (spelt: SetOf<"spelt">[]): Language[] =>
    spelt.filter((each) => each.asSent === asSent).map(({ language }) => language);
  const inside = languages(facts.true("spelt"));
  const outside = languages(facts.false("spelt"));
  if (inside.length + outside.length === 0) return undefined;
  return findText(new Facts([...inside, jsPattern(grammarOf(facts, asSent))].map(textIn), outside.map(textIn)), solver);
}

/** Yields multiples of a step: first around the one nearest to 1, then around each bound. */
function* multiples(step: number, low: number, high: number, tries: number): Iterable<number> {
  const start = Math.round(Math.min(high, Math.max(low, 1)) / step);
  for (const from of [start, Math.ceil(low / step), Math.floor(high / step)].filter(Number.isFinite))
    for (let offset = 0; offset <= tries; offset++) yield* [(from + offset) * step, (from - offset) * step];
}

function* candidates(facts: Facts, step: number, low: number, high: number, tries: number): Iterable<number> {
  yield* multiples(step, low, high, tries);
  for (const { of } of facts.true("multiple")) yield* multiples(of, low, high, tries);
  for (const fraction of [0.5, 0.001]) yield* multiples(fraction, low, high, tries);
  // Far from 0, adding a small step gives the same double, so some distant values are tried too.
  const far = [(low + high) / 2, low + (high - low) / Math.PI, low * 2, high * 2, -1, 1e21];
  yield* far.filter(Number.isFinite);
}

/** Yields each number, and after an integer such as 2 also 2.0. */
function* withFractions(numbers: Iterable<number | ExactNumber>): Iterable<number | ExactNumber> {
  for (const number of numbers)
    yield* Number.isSafeInteger(number) ? [number, new ExactNumber(`${number}.0`)] : [number];
}

export function findNumber(facts: Facts, solver: Solver): Outcome {
  const isSpeltAsSent = [...facts.true("spelt"), ...facts.false("spelt")].some(({ asSent }) => asSent);
  const only = facts.true("equal")[0]?.value;
  if (isNumber(only) && !isSpeltAsSent) return facts.firstOf([only]) ?? NONE;

  const low = Math.max(...facts.true("above").map(({ limit }) => limit));
  const high = Math.min(...facts.false("above").map(({ limit }) => limit));
  const steps = facts.true("multiple").filter(isWhole);
  const step = steps.reduce((common, { of }) => (common * of) / divisor(common, of), 1);
  const isAlwaysMultiple =
    steps.length > 0 && facts.false("multiple").some((each) => isWhole(each) && step % each.of === 0);
  if (low > high || isAlwaysMultiple) return NONE;

  const tries = SPARE_TRIES + facts.false("equal").length;
  solver.spend(tries);
  const values = isNumber(only) ? [only] : candidates(facts, step, low, high, tries);
  const plain = facts.firstOf(isSpeltAsSent ? withFractions(values) : values);
  if (plain) return plain;
  const spellings = [true, false].flatMap((asSent) => findSpelling(facts, asSent, solver) ?? []);
  if (spellings.some(({ kind }) => kind === "none")) return NONE;
  const texts = spellings.flatMap((each) => (each.kind === "found" ? parseNumber(String(each.value)) : []));
  const isSafe = Math.max(-low, high) < Number.MAX_SAFE_INTEGER;
  const wereAllTried = !isSpeltAsSent && isSafe && (low === high || (steps.length > 0 && (high - low) / step < tries));
  return facts.firstOf(texts) ?? (wereAllTried ? NONE : facts.doubt(1, "the rules of a number together"));
}
