import { entriesOf, isObject, type Json, type JsonObject, mapValues, objectFrom } from "../../../json/value.js";
import type { RequestDefinition } from "../../../model/definition.js";
import { KEYWORD_NORMALIZERS } from "../../../openapi/schema/keywords.js";
import { definitionShape } from "../../../shape/definition-shape.js";
import { sampleValue } from "../../../shape/samples/sample.js";
import { ParseError } from "../../../util/errors.js";
import { exactMatcher, toJsonKey } from "../../literal.js";
import { mergeRequests } from "../../moco/request.js";
import { MATCH_NOTHING, readJsonOperand } from "./json.js";
import type { MappingNode } from "./mapping-node.js";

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

/** Drops unknown keywords and formats, which WireMock ignores but our rules would reject. */
function schemaToRule(schema: Json): Json {
  if (!isObject(schema)) return schema;
  const entries = entriesOf(upgradeDraft(schema)).flatMap(([keyword, argument]): [string, Json][] => {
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
