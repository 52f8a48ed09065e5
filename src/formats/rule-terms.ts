import { type Json, objectFrom } from "../json/value.js";
import type { RulesDefinition } from "../model/rule.js";
import { groupBy } from "../util/collections.js";

/** Rule words and JSON Schemas, each with the path that it applies to. */
export type RuleTerms = [path: string, term: Json][];

/** Builds a contract's map of rules. Several terms for one path become an array. */
export function groupRuleTerms(terms: RuleTerms): RulesDefinition | undefined {
  const rules = Array.from(
    groupBy(terms, ([path]) => path),
    ([path, group]): [string, Json | undefined] => {
      const all = group.map(([, term]) => term);
      return [path, all.length === 1 ? all[0] : all];
    },
  );
  return rules.length > 0 ? objectFrom(rules) : undefined;
}
