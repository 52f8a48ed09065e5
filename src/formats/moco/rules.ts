import type { Json } from "../../contract/json/value.js";
import { objectFrom } from "../../contract/json/value.js";
import type { Place } from "../../contract/place.js";
import type { Rule, RulesDefinition } from "../../contract/rule.js";
import { isSet, membersOf, NOTHING, refuse } from "./reading.js";
import type { Schema } from "./schema-forms.js";
import { map, of } from "./schema-forms.js";

export const rulesSchema = (description: string): Schema =>
  map(of("string object", '"like", or a JSON Schema.'), description);

export function readRules(rules: RulesDefinition | null | undefined, at: Place): readonly Rule[] {
  if (!isSet(rules)) return NOTHING;
  return membersOf(rules, at).map(([path, schema, place]) => {
    if (typeof schema === "string" && schema !== "like")
      refuse(place, `A rule is "like" or a JSON Schema, such as { "type": "string" }.`);
    return { path, schema: schema as Json, at: place };
  });
}

export const writeRules = (rules: readonly Rule[]): RulesDefinition | undefined =>
  rules.length > 0 ? objectFrom(rules.map(({ path, schema }) => [path, schema])) : undefined;
