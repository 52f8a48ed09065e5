import { type Facts, firstFound, found, NONE, type Outcome, type Solver } from "./facts.js";
import { typeOfValue } from "./holds.js";
import { findList } from "./lists.js";
import { findNumber } from "./numbers.js";
import { findObject } from "./objects.js";
import type { ValueSet, ValueType } from "./sets.js";
import { findText } from "./texts/find.js";

/** The types are tried in this order, which gives the most readable witness. */
const FINDERS: Record<ValueType, (facts: Facts, solver: Solver) => Outcome> = {
  absent: (facts) => facts.firstOf([undefined]) ?? NONE,
  string: findText,
  number: findNumber,
  boolean: (facts) => facts.firstOf([true, false]) ?? NONE,
  null: (facts) => facts.firstOf([null]) ?? NONE,
  object: findObject,
  array: findList,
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

function typeDemandedBy(fact: ValueSet): ValueType | undefined {
  if (fact.kind === "type") return fact.type;
  return fact.kind === "equal" ? typeOfValue(fact.value) : TYPE_OF_FACT[fact.kind];
}

/** Finds a value that satisfies the facts, by trying each type that they allow. */
export function findByType(facts: Facts, solver: Solver): Outcome {
  const demanded = new Set(facts.inside.flatMap((fact) => typeDemandedBy(fact) ?? []));
  if (demanded.size > 1) return NONE;
  const hinted = facts.firstOf(facts.true("hint").map(({ value }) => value));
  if (hinted) return hinted;
  const barred = facts.false("type").map(({ type }) => type);
  const types = (demanded.size > 0 ? [...demanded] : TYPES).filter((type) => !barred.includes(type));
  return firstFound(types, (type) => {
    const outcome = FINDERS[type](facts, solver);
    if (outcome.kind !== "found" || facts.true("opaque").length + facts.false("opaque").length === 0) return outcome;
    return facts.brokenBy(outcome.value) ? facts.doubt(outcome.value, "these rules together") : found(outcome.value);
  });
}
