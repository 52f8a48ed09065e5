import { type Json, objectFrom } from "../json/value.js";
import type { RulesDefinition } from "../model/rule.js";
import { groupValues } from "../util/collections.js";

/** Rule words and JSON Schemas, each with the path that it applies to. */
export type PathTerms = [path: string, term: Json][];

export const prefixPaths = (step: string, terms: Iterable<[string, Json]>): PathTerms =>
  Array.from(terms, ([path, term]) => [step + path, term]);

/** Builds a contract's map of rules. Several terms for one path become an array. */
export function groupRuleTerms(terms: PathTerms): RulesDefinition | undefined {
  const rules = groupValues(terms).map(([path, all]) => [path, all.length === 1 ? all[0] : all] as const);
  return rules.length > 0 ? objectFrom(rules) : undefined;
}
