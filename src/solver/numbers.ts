import type Big from "big.js";
import {
  clamp,
  floorToMultiple,
  fromBig,
  greatestOf,
  isInteger,
  isMultipleOf,
  type JsonNumber,
  leastOf,
  toBig,
} from "../json/decimal.js";
import { ExactNumber, isNumber, NUMBER_TEXT, parseNumber } from "../json/value.js";
import { Facts, NO_VALUE, type SearchResult, type Solver } from "./facts.js";
import { type SetOf, textIn } from "./sets.js";
import { findString } from "./strings/find.js";
import { jsPattern, type StringLanguage } from "./strings/language.js";

const WHOLE = /^-?(?:0|[1-9]\d*|[1-9](?:\.\d+)?e\+\d+)$/;
const FRACTIONAL = /^-?(?:(?:0|[1-9]\d*)\.\d*[1-9]|[1-9](?:\.\d+)?e-\d+)$/;
const SPARE_TRIES = 64;

const gcd = (a: Big, b: Big): Big => (b.eq(0) ? a : gcd(b, a.mod(b)));

/** The least common multiple. The division is exact, because the divisor is a factor. */
const lcm = (a: Big, b: Big): Big => a.div(gcd(a, b)).times(b);

function numberSyntax(facts: Facts, asSent: boolean): RegExp {
  if (!asSent && facts.required("multiple").some(({ of }) => isInteger(of))) return WHOLE;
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

interface NumberBounds {
  low: Big | undefined;
  high: Big | undefined;
}

/** Yields multiples of a step: first around the one nearest to 1, then around each bound. */
function* multiples(step: Big, { low, high }: NumberBounds, tries: number): Iterable<JsonNumber> {
  for (const origin of [clamp(toBig(1), low, high), low, high]) {
    const start = origin && floorToMultiple(origin.plus(step.times(0.5)), step);
    for (let offset = 0; start && offset <= tries; offset++)
      yield* [start.plus(step.times(offset)), start.minus(step.times(offset))].map(fromBig);
  }
}

/** Yields numbers for facts that require no multiple: integers first, and then ever finer fractions. */
function* anyNumbers(facts: Facts, bounds: NumberBounds, tries: number): Iterable<JsonNumber> {
  const { low, high } = bounds;
  const finer = facts.forbidden("multiple").map(({ of }) => toBig(of).times(0.1));
  for (const step of [toBig(1), toBig(0.5), toBig(0.001), ...finer]) yield* multiples(step, bounds, tries);
  if (low && high) for (const part of [0, 1, 0.5, 0.3183]) yield fromBig(low.plus(high.minus(low).times(part)));
  yield 1e21;
}

/** Yields each number, and after an integer such as 2 also 2.0. */
function* withDecimalForms(numbers: Iterable<JsonNumber>): Iterable<JsonNumber> {
  for (const number of numbers)
    yield* Number.isSafeInteger(number) ? [number, new ExactNumber(`${number}.0`)] : [number];
}

export function findNumber(facts: Facts, solver: Solver): SearchResult {
  const isSpeltAsSent = [...facts.required("spelt"), ...facts.forbidden("spelt")].some(({ asSent }) => asSent);
  const only = facts.required("equal")[0]?.value;
  if (isNumber(only) && !isSpeltAsSent) return facts.firstSatisfying([only]) ?? NO_VALUE;

  const low = greatestOf(facts.required("above").map(({ limit }) => limit));
  const high = leastOf(facts.forbidden("above").map(({ limit }) => limit));
  const steps = facts.required("multiple").map(({ of }) => toBig(of));
  const step = steps.length > 0 ? steps.reduce(lcm) : undefined;
  const width = low && high?.minus(low);
  const isAlwaysMultiple = step && facts.forbidden("multiple").some(({ of }) => isMultipleOf(fromBig(step), of));
  if (width?.lt(0) || isAlwaysMultiple) return NO_VALUE;

  const tries = SPARE_TRIES + facts.forbidden("equal").length;
  solver.spend(tries);
  const candidates = step ? multiples(step, { low, high }, tries) : anyNumbers(facts, { low, high }, tries);
  const values = isNumber(only) ? [only] : candidates;
  const plain = facts.firstSatisfying(isSpeltAsSent ? withDecimalForms(values) : values);
  if (plain) return plain;
  const spellings = [true, false].flatMap((asSent) => findNumberText(facts, asSent, solver) ?? []);
  if (spellings.some(({ kind }) => kind === "none")) return NO_VALUE;
  const texts = spellings.flatMap((each) => (each.kind === "found" ? parseNumber(String(each.value)) : []));
  const wereAllTried = !isSpeltAsSent && width?.lte(step?.times(tries - 1) ?? 0);
  return (
    facts.firstSatisfying(texts) ?? (wereAllTried ? NO_VALUE : facts.undecided(1, "the rules of a number together"))
  );
}
