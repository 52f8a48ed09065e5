import type { Place } from "../../json/place.js";
import type { Json } from "../../json/value.js";
import { isObject, objectFrom } from "../../json/value.js";
import type { Rule, RulesDefinition } from "../../model/rule.js";
import { parseRuleTerms, RULE_WORDS, SCHEMA_SHORTHANDS } from "../../shape/rule-terms.js";
import { toArray } from "../../util/collections.js";
import { ParseError } from "../../util/errors.js";
import { EMPTY, isSet, itemsWithPlaces, membersWithPlaces, refuse } from "./read-values.js";
import type { FormatSchema } from "./schema-builders.js";
import { map, ofTypes } from "./schema-builders.js";

// Rule words are `examples`, not an `enum`: editors still complete them, and `readRule` reports a misspelt one.
const COMPLETIONS: FormatSchema = { examples: [...Object.keys(RULE_WORDS), ...SCHEMA_SHORTHANDS.keys()] };
const ABOUT_WORDS = Object.entries(RULE_WORDS).map(([word, meaning]) => `${word}: ${meaning}`);
const ABOUT = ["A word, a JSON Schema, or a list of these, which must all hold.", ...ABOUT_WORDS].join("\n");

export const rulesSchema = (description: string): FormatSchema =>
  map(
    ofTypes("string object array", ABOUT, { ...COMPLETIONS, items: { type: ["string", "object"], ...COMPLETIONS } }),
    description,
  );

/** Rejects an unknown rule word. A JSON Schema is not checked here, since it is compiled on first use. */
function readRule(written: Json, at: Place): Json {
  if (Array.isArray(written) && written.length > 0)
    for (const [index, term] of written.entries()) readRule(term, at.child(index));
  else if (!isObject(written)) {
    try {
      parseRuleTerms(written);
    } catch (error) {
      if (error instanceof ParseError) refuse(at, error.message);
      throw error;
    }
  }
  return written;
}

export function readRules(rules: RulesDefinition | null | undefined, at: Place): readonly Rule[] {
  if (!isSet(rules)) return EMPTY;
  return membersWithPlaces(rules, at).map(([path, rule, place]) => ({
    path,
    schema: readRule(rule as Json, place),
    at: place,
  }));
}

export const writeRules = (rules: readonly Rule[]): RulesDefinition | undefined =>
  rules.length > 0 ? objectFrom(rules.map(({ path, schema }) => [path, schema])) : undefined;

export const STATUSES_SCHEMA: FormatSchema = ofTypes(
  "string number array",
  'The statuses that pass: a class such as "2xx", or a list.',
  {
    items: { type: ["string", "number"] },
  },
);

/** Reads `verify.status` as strings such as "204" and "2xx". */
export function readStatuses(written: unknown, at: Place): string[] | undefined {
  if (!isSet(written)) return undefined;
  if (toArray(written).length === 0) refuse(at, "No answer would pass an empty list of statuses.");
  return itemsWithPlaces(written, at).map(([status, place]) => {
    const text = String(status).toLowerCase();
    if (!/^[1-9](\d\d|xx)$/.test(text)) refuse(place, `A status is a number such as 204, or a class such as "2xx".`);
    return text;
  });
}

export const writeStatuses = (statuses: readonly string[] | undefined): (string | number)[] | undefined =>
  statuses?.map((status) => (status.endsWith("xx") ? status : Number(status)));
