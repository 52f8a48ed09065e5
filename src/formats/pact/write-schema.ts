import { printPath, toText } from "../../json/print.js";
import { entriesOf, isObject, type Json, type JsonObject } from "../../json/value.js";
import { quoteRegex } from "../../languages/regex/quote.js";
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
  "type matches pattern format enum const decimal minItems maxItems items prefixItems properties required additionalProperties propertyNames description title".split(
    " ",
  ),
);

export const byRegex = (regex: string): JsonObject => ({ match: "regex", regex });

export const memberPath = (path: string, key: string | number): string => path + printPath([key]).slice(1);

function schemaRegex({ matches, pattern, format, enum: choices }: JsonObject): string | undefined {
  if (typeof matches === "string") return matches;
  if (typeof pattern === "string")
    return `${pattern.startsWith("^") ? "" : ".*"}(?:${pattern})${pattern.endsWith("$") ? "" : ".*"}`;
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

/** The Pact matchers that come closest to a JSON Schema. */
export function schemaMatchers(path: string, schema: JsonObject, lose: ReportLoss): PathMatchers {
  const { format, items, properties, propertyNames } = schema;
  const types = [schema.type ?? []].flat();
  const [type, ...others] = types.length > 1 ? types.filter((each) => each !== "null") : types;
  for (const keyword of Object.keys(schema))
    if (!SUPPORTED_KEYWORDS.has(keyword)) lose(`the schema keyword "${keyword}"`);
  if (format !== undefined && !FORMATS.has(String(format))) lose(`the schema format "${toText(format)}"`);
  if (types.length > 1) lose("a schema with several types");
  const keys = isObject(propertyNames) ? schemaRegex(propertyNames) : undefined;
  const own =
    keys === undefined
      ? schemaMatcher(schema, others.length > 0 ? undefined : type)
      : { match: "eachKey", rules: [byRegex(keys)] };
  const below = (inner: string, each: Json | undefined): PathMatchers =>
    isObject(each) ? schemaMatchers(inner, each, lose) : [];
  return [
    [path, own],
    ...below(`${path}[*]`, items),
    ...entriesOf(isObject(properties) ? properties : {}).flatMap(([key, each]) => below(memberPath(path, key), each)),
  ];
}
