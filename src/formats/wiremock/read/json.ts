import { parseJson } from "../../../json/parse.js";
import { printPath } from "../../../json/print.js";
import { entriesOf, isObject, type Json, type JsonObject, mapValues, objectFrom } from "../../../json/value.js";
import { javaRegex } from "../../../languages/regex/regex.js";
import { sampleRegex } from "../../../languages/regex/sample.js";
import type { RequestDefinition } from "../../../model/definition.js";
import { KEYWORD_NORMALIZERS } from "../../../openapi/schema/keywords.js";
import { definitionShape } from "../../../shape/contract-shapes.js";
import { sampleValue } from "../../../shape/samples/edges.js";
import { toArray } from "../../../util/collections.js";
import { ParseError, tryParse } from "../../../util/errors.js";
import { exactMatcher, toJsonKey } from "../../literal.js";
import { mergeRequests } from "../../moco/request.js";
import { type PathTerms, prefixPaths } from "../../rule-terms.js";
import type { MappingNode } from "./mapping-node.js";

/** A JsonUnit or XMLUnit placeholder, as an example value and a rule that accepts what the placeholder does. */
export interface Placeholder {
  example: Json;
  rule: Json;
  /** The rule as a Java pattern for a whole string. It is absent if any string is accepted. */
  pattern?: string;
}

const PLACEHOLDER = /^[$#]\{json-unit\.([^}]*)\}(.*)$/s;
const PLACEHOLDERS = new Map<string, Placeholder>([
  ["ignore", { example: "example", rule: "any" }],
  ["ignore-element", { example: "example", rule: ["any", "optional"] }],
  ["any-string", { example: "example", rule: "string" }],
  ["any-number", { example: 1, rule: "number" }],
  ["any-boolean", { example: true, rule: "boolean" }],
]);

export function regexPlaceholder(pattern: string, at: MappingNode, how: "whole" | "search"): Placeholder | undefined {
  const regex = tryParse(() => javaRegex(pattern));
  if (!regex) return at.refuse(`The placeholder has a bad regular expression, ${pattern}.`);
  return {
    example: sampleRegex(regex.tree.root, 0),
    rule: { type: "string", pattern: how === "whole" ? `^(?:${pattern})$` : pattern },
    pattern: how === "whole" ? pattern : `.*(?:${pattern}).*`,
  };
}

/** The operand is a JSON value or JSON text. Invalid text gives a warning, and only its own stub never matches. */
function readJsonOperand(operand: MappingNode): Json | undefined {
  try {
    return typeof operand.value === "string"
      ? parseJson(operand.value, { lenient: true, singleQuotes: true })
      : operand.value;
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    operand.warn(`This text is not valid JSON, so no request matches it: ${error.message}.`);
    return undefined;
  }
}

const MATCH_NOTHING: RequestDefinition = { text: { match: "(?!)" } };

/** Rules by their paths, which are relative to the current value. */
type Rules = Map<string, Json>;

/** A rule that all items share is written once, for `[*]`, since a recorded body may have thousands of items. */
function unorderedItemRules(items: Rules[]): [string, Json][] {
  const shared = new Map(
    [...(items[0] ?? [])].filter(([path, rule]) => items.every((each) => each.get(path) === rule)),
  );
  const ownRules = (rules: Rules): PathTerms => [...rules].filter(([path]) => !shared.has(path));
  const own = items.flatMap((rules, index) => prefixPaths(`[${index}]`, ownRules(rules)));
  return [...prefixPaths("[*]", shared), ...own];
}

export function readEqualToJson(matcher: MappingNode): RequestDefinition {
  const operand = matcher.get("equalToJson");
  const document = readJsonOperand(operand);
  if (document === undefined) return MATCH_NOTHING;
  const isOpen = matcher.get("ignoreExtraElements").isTrue;
  const isUnordered = matcher.get("ignoreArrayOrder").isTrue;
  const findPlaceholder = (name: string, rest: string): Placeholder | undefined =>
    name === "regex"
      ? regexPlaceholder(rest, operand, "whole")
      : (PLACEHOLDERS.get(name) ?? operand.refuseExtension("placeholder", name));
  const arrayRules = (items: Rules[]): [string, Json][] => {
    if (isUnordered || (isOpen && items.length === 0))
      return [["", isOpen ? "contains" : "anyOrder"], ...unorderedItemRules(items)];
    const own = items.flatMap((rules, index) => prefixPaths(`[${index}]`, rules));
    return isOpen ? [...own, [`[${items.length}:]`, ["any", "optional"]]] : own;
  };
  const read = (value: Json): { example: Json; rules: Rules } => {
    if (isObject(value)) {
      const members = entriesOf(value).map(([key, item]) => ({ key, ...read(item) }));
      return {
        example: objectFrom(members.map(({ key, example }) => [key, example])),
        rules: new Map(members.flatMap(({ key, rules }) => prefixPaths(printPath([key]).slice(1), rules))),
      };
    }
    if (Array.isArray(value)) {
      const items = value.map(read);
      return {
        example: items.map(({ example }) => example),
        rules: new Map(arrayRules(items.map(({ rules }) => rules))),
      };
    }
    const [, name, rest = ""] = (typeof value === "string" && PLACEHOLDER.exec(value)) || [];
    const placeholder = name === undefined ? undefined : findPlaceholder(name, rest);
    return {
      example: placeholder ? placeholder.example : value,
      rules: new Map(placeholder ? [["", placeholder.rule]] : []),
    };
  };
  const { example, rules } = read(document);
  return {
    [isOpen ? "json_contains" : "json"]: toJsonKey(example),
    ...(rules.size > 0 && { json_match: objectFrom(prefixPaths("$", rules)) }),
  };
}

const KEPT_AS_WRITTEN = ["$ref", "$anchor", "const", "examples", "default"];

/** Rewrites the keywords of earlier drafts into those of JSON Schema 2020-12. */
function upgradeDraft(schema: JsonObject): JsonObject {
  const { items, additionalItems = true, dependencies, minimum = null, maximum = null } = schema;
  const needs = entriesOf(isObject(dependencies) ? dependencies : {});
  return {
    ...schema,
    ...(Array.isArray(items) && { prefixItems: items, items: additionalItems }),
    ...(schema.exclusiveMinimum === true && { exclusiveMinimum: minimum, minimum: null }),
    ...(schema.exclusiveMaximum === true && { exclusiveMaximum: maximum, maximum: null }),
    ...(needs.length > 0 && {
      dependentRequired: objectFrom(needs.filter(([, need]) => Array.isArray(need))),
      dependentSchemas: objectFrom(needs.filter(([, need]) => !Array.isArray(need))),
    }),
  };
}

/** WireMock's validator honours OpenAPI's `nullable`, also for the schemas that `allOf`, `anyOf` and `oneOf` combine. */
function withNullable(schema: JsonObject): JsonObject {
  if (schema.nullable !== true) return schema;
  const nullable = (each: Json): Json => (isObject(each) ? { ...each, nullable: true } : each);
  const { type, enum: choices, allOf, anyOf, oneOf } = schema;
  return {
    ...schema,
    ...(type !== undefined && { type: [...new Set([...toArray<Json>(type), "null"])] }),
    ...(Array.isArray(choices) && !choices.includes(null) && { enum: [...choices, null] }),
    ...(Array.isArray(allOf) && { allOf: allOf.map(nullable) }),
    ...(Array.isArray(anyOf) && { anyOf: anyOf.map(nullable) }),
    ...(Array.isArray(oneOf) && { oneOf: [...oneOf, { type: "null" }] }),
  };
}

/** Drops unknown keywords and formats, which WireMock ignores but our rules would reject. */
function schemaToRule(schema: Json): Json {
  if (!isObject(schema)) return schema;
  const entries = entriesOf(upgradeDraft(withNullable(schema))).flatMap(([keyword, argument]): [string, Json][] => {
    if (KEPT_AS_WRITTEN.includes(keyword)) return [[keyword, argument]];
    if (/^(\$defs|definitions)$/.test(keyword) && isObject(argument))
      return [[keyword, mapValues(argument, schemaToRule)]];
    const read = KEYWORD_NORMALIZERS.get(keyword);
    const converted = read && argument !== null ? read(argument, schemaToRule) : null;
    if (converted === undefined) throw new ParseError(`its "${keyword}" is not valid`, 0);
    return converted === null ? [] : [[keyword, converted]];
  });
  return objectFrom(entries);
}

/** Applies a string schema to plain text that has no JSON quotes, such as a query parameter. */
function schemaToTextMatcher({
  minLength = 0,
  maxLength = "",
  pattern,
  enum: options,
  const: only,
}: JsonObject): RequestDefinition {
  const allowed = only === undefined ? options : [only];
  if (Array.isArray(allowed)) return { any_of: allowed.map((each) => ({ text: exactMatcher(String(each)) })) };
  const patterns = [...(pattern ? [`(?s:.*)(?:${pattern})(?s:.*)`] : []), `(?s).{${minLength},${maxLength}}`];
  return mergeRequests(patterns.map((match) => ({ text: { match } })));
}

export function readJsonSchema(operand: MappingNode, mayBeUnquoted: boolean): RequestDefinition {
  const schema = readJsonOperand(operand);
  if (schema === undefined) return MATCH_NOTHING;
  if (!isObject(schema)) return schema === true ? {} : (operand.refuse("Expected a JSON Schema.") ?? {});
  if (mayBeUnquoted && (schema.type === "string" || (schema.type === undefined && "enum" in schema)))
    return schemaToTextMatcher(schema);
  try {
    const json_match = { $: schemaToRule(schema) };
    return { json: toJsonKey(sampleValue(definitionShape(undefined, json_match)) ?? {}), json_match };
  } catch (error) {
    if (error instanceof ParseError) return operand.refuse(`This JSON Schema cannot be used: ${error.message}.`) ?? {};
    throw error;
  }
}
