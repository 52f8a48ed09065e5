import { findArray } from "./arrays.js";
import { type Facts, firstFound, found, NO_VALUE, type SearchResult, type Solver } from "./facts.js";
import { typeOfValue } from "./membership.js";
import { findNumber } from "./numbers.js";
import { findObject } from "./objects.js";
import type { ValueSet, ValueType } from "./sets.js";
import { findString } from "./strings/find.js";

/** The types are tried in this order, which gives the most readable witness. */
const FINDERS: Record<ValueType, (facts: Facts, solver: Solver) => SearchResult> = {
  absent: (facts) => facts.firstSatisfying([undefined]) ?? NO_VALUE,
  string: findString,
  number: findNumber,
  boolean: (facts) => facts.firstSatisfying([true, false]) ?? NO_VALUE,
  null: (facts) => facts.firstSatisfying([null]) ?? NO_VALUE,
  object: findObject,
  array: findArray,
};
const TYPES = Object.keys(FINDERS) as ValueType[];

const TYPE_OF_FACT: Partial<Record<ValueSet["kind"], ValueType>> = {
  text: "string",
  length: "string",
  reads: "string",
  above: "number",
  multiple: "number",
  spelt: "number",
  item: "array",
  count: "array",
  unique: "array",
  member: "object",
  entry: "object",
  size: "object",
};

function typeRequiredBy(fact: ValueSet): ValueType | undefined {
  if (fact.kind === "type") return fact.type;
  return fact.kind === "equal" ? typeOfValue(fact.value) : TYPE_OF_FACT[fact.kind];
}

/** Finds a value that satisfies the facts, by trying each type that they allow. */
export function findByType(facts: Facts, solver: Solver): SearchResult {
  const required = new Set(facts.inside.flatMap((fact) => typeRequiredBy(fact) ?? []));
  if (required.size > 1) return NO_VALUE;
  const hinted = facts.firstSatisfying(facts.required("hint").map(({ value }) => value));
  if (hinted) return hinted;
  const excluded = facts.forbidden("type").map(({ type }) => type);
  const types = (required.size > 0 ? [...required] : TYPES).filter((type) => !excluded.includes(type));
  return firstFound(types, (type) => {
    const outcome = FINDERS[type](facts, solver);
    if (outcome.kind !== "found" || facts.required("opaque").length + facts.forbidden("opaque").length === 0)
      return outcome;
    return facts.violatedBy(outcome.value)
      ? facts.undecided(outcome.value, "these rules together")
      : found(outcome.value);
  });
}
