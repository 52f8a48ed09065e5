import { printPath, toText } from "../../json/print.js";
import {
  entriesOf,
  getMember,
  isObject,
  type Json,
  type JsonKey,
  type JsonObject,
  jsonType,
} from "../../json/value.js";
import { quoteRegex } from "../../languages/regex/quote.js";
import { toArray } from "../../util/collections.js";
import type { ReportLoss } from "../losses.js";

/** Pact's matchers, each with its path. */
export type PathMatchers = [path: string, matcher: JsonObject][];

const FORMATS = new Map([
  ["date-time", "\\d{4}-\\d{2}-\\d{2}[Tt ]\\d{2}:\\d{2}:\\d{2}(\\.\\d+)?([Zz]|[+-]\\d{2}:?\\d{2})"],
  ["date", "\\d{4}-\\d{2}-\\d{2}"],
  ["time", "\\d{2}:\\d{2}:\\d{2}(\\.\\d+)?([Zz]|[+-]\\d{2}:?\\d{2})"],
  ["uuid", "[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}"],
  ["email", "[^@\\s]+@[^@\\s]+"],
  ["uri", "[A-Za-z][A-Za-z0-9+.-]*:\\S*"],
  ["ipv4", "\\d{1,3}(\\.\\d{1,3}){3}"],
]);

const SUPPORTED_KEYWORDS = new Set(
  "type matches pattern format enum const decimal minItems maxItems items properties required additionalProperties propertyNames description title".split(
    " ",
  ),
);

/** Pact's Rust core takes a pattern's first match and then compares its length, so `a|ab` would fail on "ab". */
const anchorChoices = (regex: string): string => (/\||[*+?}]\?/.test(regex) ? `^(?:${regex})$` : regex);

export const byRegex = (regex: string): JsonObject => ({ match: "regex", regex: anchorChoices(regex) });

export const memberPath = (path: string, key: string | number): string => path + printPath([key]).slice(1);

function schemaRegex({ matches, pattern, format, enum: choices }: JsonObject): string | undefined {
  if (typeof matches === "string") return matches;
  if (typeof pattern === "string") {
    // A schema's pattern may match anywhere. In `^a|b$`, each anchor belongs to only one alternative.
    const anyText = (isAnchored: boolean): string => (isAnchored && !pattern.includes("|") ? "" : "[\\s\\S]*");
    return `${anyText(pattern.startsWith("^"))}(?:${pattern})${anyText(/(?<!\\)\$$/.test(pattern))}`;
  }
  if (Array.isArray(choices)) return [...new Set(choices.map((choice) => quoteRegex(toText(choice))))].join("|");
  return FORMATS.get(String(format));
}

function schemaMatcher(schema: JsonObject, type: Json | undefined): JsonObject {
  const { minItems: min, maxItems: max } = schema;
  const regex = schemaRegex(schema);
  if (regex !== undefined) return byRegex(regex);
  if (schema.const !== undefined) return { match: "equality" };
  if (schema.decimal) return { match: "decimal" };
  if (type === "integer" || type === "number" || type === "null") return { match: type };
  return { match: "type", ...(min !== undefined && { min }), ...(max !== undefined && { max }) };
}

/** Reports where Pact, which goes by the example, accepts other values than the schema does. */
function reportSchemaLosses(schema: JsonObject, example: Json | undefined, lose: ReportLoss): void {
  const { format, enum: choices, required, properties, additionalProperties = true, items } = schema;
  for (const keyword of Object.keys(schema))
    if (!SUPPORTED_KEYWORDS.has(keyword)) lose(`the schema keyword "${keyword}"`);
  if (format !== undefined && !FORMATS.has(String(format))) lose(`the schema format "${toText(format)}"`);
  if (["matches", "pattern", "enum", "format"].filter((keyword) => keyword in schema).length > 1)
    lose("a schema with several of matches, pattern, enum and format (the first is kept)");
  if (Array.isArray(choices) && new Set(choices.map(jsonType)).size > 1) lose("an enum of several types");
  else if (Array.isArray(choices) && choices.some((each) => isObject(each) || Array.isArray(each)))
    lose("an enum of objects or arrays (only the example is kept)");
  if (additionalProperties !== true) lose('the schema keyword "additionalProperties" (other keys are let through)');
  const keys = isObject(example)
    ? [...Object.keys(example), ...Object.keys(isObject(properties) ? properties : {})]
    : [];
  if (!schema.propertyNames && schema.const === undefined && keys.some((key) => !toArray(required).includes(key)))
    lose("optional properties (those of the example must be there, and others are not checked)");
  if (items !== undefined && Array.isArray(example) && example.length === 0)
    lose("the items of an array whose example is empty (they are not checked)");
}

/** The Pact matchers that come closest to a JSON Schema. */
export function schemaMatchers(
  path: string,
  schema: JsonObject,
  example: Json | undefined,
  lose: ReportLoss,
): PathMatchers {
  const { items, properties, propertyNames, enum: choices } = schema;
  const types = [schema.type ?? []].flat();
  const [type, ...others] = types.length > 1 ? types.filter((each) => each !== "null") : types;
  reportSchemaLosses(schema, example, lose);
  if (types.length > 1) lose("a schema with several types");
  if (choices !== undefined && (isObject(example) || Array.isArray(example))) return [[path, { match: "equality" }]];
  const keys = isObject(propertyNames) ? schemaRegex(propertyNames) : undefined;
  const own =
    keys === undefined
      ? schemaMatcher(schema, others.length > 0 ? undefined : type)
      : { match: "eachKey", rules: [byRegex(keys)] };
  // Pact applies a pattern to the text of any value. So that "1" does not pass for 1, the type is demanded too.
  const isOneType = Array.isArray(choices) && new Set(choices.map(jsonType)).size === 1;
  const looksLikeOtherType = isOneType && choices.some((each) => /^(-?\d|true$|false$)/.test(toText(each)));
  const below = (inner: string, each: Json | undefined, key: JsonKey): PathMatchers =>
    isObject(each) ? schemaMatchers(inner, each, getMember(example, key), lose) : [];
  return [
    [path, own],
    ...(looksLikeOtherType && example !== undefined ? [[path, { match: "type" }] satisfies PathMatchers[number]] : []),
    ...below(`${path}[*]`, items, 0),
    ...entriesOf(isObject(properties) ? properties : {}).flatMap(([key, each]) =>
      below(memberPath(path, key), each, key),
    ),
  ];
}
