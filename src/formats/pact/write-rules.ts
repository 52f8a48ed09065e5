import type { ValueDefinition } from "../../contract/definition.js";
import { printPath } from "../../contract/json/print.js";
import { isObject, type Json, type JsonObject } from "../../contract/json/value.js";
import type { RulesDefinition } from "../../contract/rule.js";
import { antPath } from "../../syntax/ant-path.js";
import { quoteRegex } from "../../syntax/regex/quote.js";
import type { Lose } from "../lost.js";
import type { Matcher, RuleList } from "./rules.js";

export type Rules = Record<string, RuleList>;

const FORMATS = new Map([
  ["date-time", "\\d{4}-\\d{2}-\\d{2}[Tt ]\\d{2}:\\d{2}:\\d{2}(\\.\\d+)?([Zz]|[+-]\\d{2}:?\\d{2})"],
  ["date", "\\d{4}-\\d{2}-\\d{2}"],
  ["uuid", "[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}"],
  ["email", "[^@\\s]+@[^@\\s]+"],
]);
const UNDERSTOOD =
  "type matches pattern format enum const minItems maxItems items prefixItems properties required additionalProperties description title".split(
    " ",
  );

export const regexRule = (regex: string): RuleList => ({ matchers: [{ match: "regex", regex }] });

/** The whole-value pattern for an operator, or undefined for plain equality. */
export function operatorPattern(value: ValueDefinition | undefined): string | undefined {
  if (!isObject(value)) return undefined;
  const [operator, operand] = Object.entries(value)[0] ?? [];
  const text = quoteRegex(String(operand));
  const patterns: Record<string, () => string> = {
    match: () => String(operand),
    path: () => antPath(String(operand)).pattern.replace(/\(\?<v\d+>/g, "("),
    startsWith: () => `${text}.*`,
    endsWith: () => `.*${text}`,
    contain: () => `.*${text}.*`,
    exist: () => ".*",
    mediaType: () => `${quoteRegex(String(operand).split(";")[0] ?? "")}(\\s*;.*)?`,
  };
  return patterns[operator ?? ""]?.();
}

function matcherFor(
  { type, matches, pattern, format, enum: choices, const: fixed, minItems, maxItems }: JsonObject,
  lose: Lose,
): Matcher {
  const anywhere =
    typeof pattern === "string"
      ? `${pattern.startsWith("^") ? "" : ".*"}(?:${pattern})${pattern.endsWith("$") ? "" : ".*"}`
      : undefined;
  const listed = Array.isArray(choices) ? choices.map((choice) => quoteRegex(String(choice))).join("|") : undefined;
  const regex = (matches as string | undefined) ?? anywhere ?? listed ?? FORMATS.get(String(format));
  if (format !== undefined && !FORMATS.has(String(format))) lose(`the schema format "${format}"`);
  if (Array.isArray(type)) lose("a schema with several types");
  if (regex !== undefined) return { match: "regex", regex };
  if (fixed !== undefined) return { match: "equality" };
  if (type === "integer" || type === "number") return { match: type };
  return {
    match: "type",
    ...(minItems !== undefined && { min: Number(minItems) }),
    ...(maxItems !== undefined && { max: Number(maxItems) }),
  };
}

function addRules(path: string, schema: Json, rules: Rules, lose: Lose): void {
  if (!isObject(schema)) {
    rules[path] = { matchers: [{ match: "type" }] };
    return;
  }
  for (const keyword of Object.keys(schema)) if (!UNDERSTOOD.includes(keyword)) lose(`the schema keyword "${keyword}"`);
  rules[path] = { matchers: [matcherFor(schema, lose)] };
  if (isObject(schema.items)) addRules(`${path}[*]`, schema.items, rules, lose);
  for (const [key, inner] of Object.entries(isObject(schema.properties) ? schema.properties : {}))
    addRules(path + printPath([key]).slice(1), inner, rules, lose);
}

/** Our `match` rules as Pact's. */
export function bodyRules(written: RulesDefinition | undefined, lose: Lose): Rules {
  const rules: Rules = {};
  for (const [path, schema] of Object.entries(written ?? {})) {
    if (/\.\.|[?(:,]/.test(path.replace(/'[^']*'/g, ""))) lose("a JSONPath with a descent, filter or slice");
    else addRules(path.startsWith("$") ? path : `$.${path}`, schema as Json, rules, lose);
  }
  return rules;
}
