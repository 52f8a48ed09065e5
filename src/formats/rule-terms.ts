import { type Json, objectFrom } from "../json/value.js";
import type { RulesDefinition } from "../model/rule.js";
import { groupBy } from "../util/collections.js";

/** Words and schemas, each with the path that it is for. */
export type Terms = [path: string, term: Json][];

/** The rules that terms make. Those of one path become a list. */
export function rulesFrom(terms: Terms): RulesDefinition | undefined {
  const rules = Array.from(
    groupBy(terms, ([path]) => path),
    ([path, group]): [string, Json | undefined] => {
      const all = group.map(([, term]) => term);
      return [path, all.length === 1 ? all[0] : all];
    },
  );
  return rules.length > 0 ? objectFrom(rules) : undefined;
}
