import { objectFrom } from "../../json/value.js";
import type { RequestDefinition, ValueDefinition } from "../../model/definition.js";
import { exactMatcher } from "../literal.js";
import { rulesBelow } from "./cascade.js";
import type { PactRules } from "./matchers.js";
import type { MultiValueFields } from "./message.js";
import { type ValuesRule, valuesRule } from "./text-rules.js";

// A field of a query or form. Pact rejects a request with other fields, or with more values than the rules allow.

interface Field {
  name: string;
  values: string[];
  rule: ValuesRule;
}

const withRules = (fields: MultiValueFields, rules: PactRules): Field[] =>
  fields.map(([name, values]) => ({ name, values, rule: valuesRule(rulesBelow(rules, name), values) }));

function valueMatchers({ values, rule }: Field): ValueDefinition[] {
  if (rule.kind === "open") return rule.some.map((match) => ({ match }));
  return values.map((value, index) => {
    const match = rule.patterns[index];
    return match === undefined ? exactMatcher(value) : { match };
  });
}

/** A pattern for a field's name, whether or not the client percent-encodes it. */
function encodedNamePattern(name: string): string {
  return name.replace(/\W/gu, (char) => {
    const plain = char === " " ? "\\+" : `\\x{${char.codePointAt(0)?.toString(16)}}`;
    return `(?:${plain}|(?i:${Buffer.from(char).toString("hex").replace(/../g, "%$&")}))`;
  });
}

/** The pattern of an encoded query or form that has another field, or the wrong number of values in one. */
function wrongFieldsPattern(fields: readonly Field[]): string {
  const faults = fields.flatMap(({ name, values, rule }) => {
    const { min = 0, max } = rule.kind === "open" ? rule : { min: values.length, max: values.length };
    const named = `(?=[^&])${encodedNamePattern(name)}(?![^=&])`;
    const atLeast = (count: number): string => `(?:(?:(?!${named})[^&]*+&)*+${named}[^&]*+&?){${count}}`;
    return [...(min > 1 ? [`(?!${atLeast(min)})`] : []), ...(max === undefined ? [] : [atLeast(max + 1)])];
  });
  const other = `(?:[^&]*+&)*(?!(?:${fields.map(({ name }) => encodedNamePattern(name)).join("|")})(?![^=&]))[^&]`;
  return `(?:${[other, ...faults].join("|")})(?s:.*)`;
}

function fieldConditions(key: "queries" | "forms", fields: readonly Field[]): RequestDefinition[] {
  return fields.flatMap((field): RequestDefinition[] => {
    const required = valueMatchers(field).map((test) => ({ [key]: { [field.name]: test } }));
    const every = field.rule.kind === "open" ? field.rule.every : undefined;
    return every === undefined
      ? required
      : [...required, { not: { [key]: { [field.name]: { match: `(?!(?:${every})\\z)(?s).*` } } } }];
  });
}

export const exactQueries = (fields: MultiValueFields): RequestDefinition["exact_queries"] =>
  objectFrom(fields.map(([name, values]) => [name, values.map(exactMatcher)]));

export function queryMatcher(query: MultiValueFields, rules: PactRules): RequestDefinition {
  const fields = withRules(query, rules);
  if (fields.every(({ rule }) => rule.kind === "fixed"))
    return { exact_queries: objectFrom(fields.map((field) => [field.name, valueMatchers(field)])) };
  return {
    all_of: [
      ...fieldConditions("queries", fields),
      { not: { target: { match: `[^?]*\\?${wrongFieldsPattern(fields)}` } } },
    ],
  };
}

export const formConditions = (form: MultiValueFields, rules: PactRules): RequestDefinition[] =>
  fieldConditions("forms", withRules(form, rules));

export const formMatcher = (form: MultiValueFields, rules: PactRules): RequestDefinition => ({
  all_of: [...formConditions(form, rules), { not: { text: { match: wrongFieldsPattern(withRules(form, rules)) } } }],
});
