import { printJson } from "../json/print.js";
import { isObject, type Json, type JsonObject } from "../json/value.js";
import { FORMATS } from "../schema/formats.js";
import { withImpliedType } from "../schema/implied-type.js";
import { SCHEMA_TYPES } from "../schema/keywords.js";
import { toArray } from "../util/collections.js";
import { ParseError } from "../util/errors.js";
import { didYouMean } from "../util/wording.js";

/** The words that a rule may use, each with what it demands of the value. */
export const RULE_WORDS = {
  like: "Has the example's types, all the way down. A list has any number of items, each like one of the example's.",
  exact: "Equals the example, although a like stands above it.",
  any: "Is there.",
  anyOrder: "Is a list of the example's items, in any order.",
  contains: "Is a list that holds the example's items in any order, and perhaps others.",
  map: "Is an object with any keys, each value like one of the example's.",
  optional: "May be absent.",
  nullable: "May be null.",
  notEmpty: "Is a string, list or object with something in it.",
  absent: "Is not there, not even as null.",
} as const;

export type RuleWord = keyof typeof RULE_WORDS;

/** The names of types and formats, each of which is short for a schema. */
export const SCHEMA_SHORTHANDS = new Map<string, JsonObject>([
  ...SCHEMA_TYPES.map((type): [string, JsonObject] => [type, { type }]),
  ["decimal", { type: "number", decimal: true }],
  ...Array.from(FORMATS, ([format, { type }]): [string, JsonObject] => [format, { type, format }]),
]);

/** A parsed rule. A value must satisfy all its words and schemas. */
export interface RuleTerms {
  words: RuleWord[];
  schemas: JsonObject[];
}

const isWord = (text: string): text is RuleWord => Object.hasOwn(RULE_WORDS, text);

function termToSchema(term: Json): JsonObject {
  if (isObject(term)) return withImpliedType(term);
  if (typeof term !== "string")
    throw new ParseError(`A rule is a word, a JSON Schema or a list of these, and not ${printJson(term)}.`, 0);
  const schema = SCHEMA_SHORTHANDS.get(term);
  if (schema) return schema;
  const hint = didYouMean(term, [...Object.keys(RULE_WORDS), ...SCHEMA_SHORTHANDS.keys()]);
  const choices = ` The words are ${Object.keys(RULE_WORDS).join(", ")}, and the types and formats of JSON Schema.`;
  throw new ParseError(`Unknown rule "${term}".${hint || choices}`, 0);
}

/** Parses a rule, which is written as a word, a JSON Schema, or an array of these. */
export function parseRuleTerms(written: Json): RuleTerms {
  const list = toArray<Json>(written);
  if (list.length === 0) throw new ParseError("A rule needs a word or a JSON Schema.", 0);
  const terms: RuleTerms = { words: [], schemas: [] };
  for (const term of list) {
    if (typeof term === "string" && isWord(term)) terms.words.push(term);
    else terms.schemas.push(termToSchema(term));
  }
  return terms;
}
