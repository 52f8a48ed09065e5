import { entriesOf, isObject, type Json, type JsonObject, mapValues, objectFrom } from "../../../json/value.js";
import type { RequestDefinition } from "../../../model/definition.js";
import { KEYWORD_NORMALIZERS } from "../../../openapi/schema/keywords.js";
import { definitionShape } from "../../../shape/definition-shape.js";
import { sampleValue } from "../../../shape/samples/sample.js";
import { ParseError } from "../../../util/errors.js";
import { exactly } from "../../literal.js";
import { mergeRequests } from "../../moco/request.js";
import type { Entry } from "./entry.js";
import { asWritten, documentIn, NO_REQUEST } from "./json.js";

const KEPT_AS_WRITTEN = ["$ref", "$anchor", "const", "examples", "default"];

/** Rewrites the keywords of earlier drafts into those of JSON Schema 2020-12. */
function upgraded(schema: JsonObject): JsonObject {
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
function asRule(schema: Json): Json {
  if (!isObject(schema)) return schema;
  const entries = entriesOf(upgraded(schema)).flatMap(([keyword, argument]): [string, Json][] => {
    if (KEPT_AS_WRITTEN.includes(keyword)) return [[keyword, argument]];
    if (/^(\$defs|definitions)$/.test(keyword) && isObject(argument)) return [[keyword, mapValues(argument, asRule)]];
    const read = KEYWORD_NORMALIZERS.get(keyword);
    const converted = read && argument !== null ? read(argument, asRule) : null;
    if (converted === undefined) throw new ParseError(`its "${keyword}" is not valid`, 0);
    return converted === null ? [] : [[keyword, converted]];
  });
  return objectFrom(entries);
}

/** Applies a string schema to plain text that has no JSON quotes, such as a query parameter. */
function asText({ minLength = 0, maxLength = "", pattern, enum: options, const: only }: JsonObject): RequestDefinition {
  const allowed = only === undefined ? options : [only];
  if (Array.isArray(allowed)) return { any_of: allowed.map((each) => ({ text: exactly(String(each)) })) };
  const patterns = [...(pattern ? [`(?s:.*)(?:${pattern})(?s:.*)`] : []), `(?s).{${minLength},${maxLength}}`];
  return mergeRequests(patterns.map((match) => ({ text: { match } })));
}

export function readJsonSchema(operand: Entry, mayBeBare: boolean): RequestDefinition {
  const schema = documentIn(operand);
  if (schema === undefined) return NO_REQUEST;
  if (!isObject(schema)) return schema === true ? {} : (operand.refuse("Expected a JSON Schema.") ?? {});
  if (mayBeBare && (schema.type === "string" || (schema.type === undefined && "enum" in schema))) return asText(schema);
  try {
    const json_match = { $: asRule(schema) };
    return { json: asWritten(sampleValue(definitionShape(undefined, json_match)) ?? {}), json_match };
  } catch (error) {
    if (error instanceof ParseError) return operand.refuse(`This JSON Schema cannot be used: ${error.message}.`) ?? {};
    throw error;
  }
}
