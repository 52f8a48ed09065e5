import { entriesOf, fromPlain, isObject, type Json } from "../../../json/value.js";
import type { BodyValueDefinition, DateDefinition, RequestDefinition } from "../../../model/definition.js";
import { definitionShape } from "../../../shape/contract-shapes.js";
import { toJsonSchema } from "../../../shape/to-json-schema.js";
import { operatorPattern } from "../../literal.js";
import type { ReportLoss } from "../../losses.js";

const hasList = (value: Json): boolean =>
  Array.isArray(value) || (isObject(value) && Object.values(value).some(hasList));

/** Our extensions to JSON Schema, with the type of their values. The type tells them from a property of that name. */
const OWN_KEYWORDS = new Map(Object.entries({ matches: "string", mediaType: "string", decimal: "boolean" }));

function ownKeywordsIn(schema: Json): string[] {
  if (typeof schema !== "object" || schema === null) return [];
  return Object.entries(schema).flatMap(([key, value]) =>
    OWN_KEYWORDS.get(key) === typeof value ? key : ownKeywordsIn(value),
  );
}

/** Writes a plain example as `equalToJson`, and one with rules as a JSON Schema, which says more than placeholders. */
function writeJson(
  { json, json_contains, json_match }: RequestDefinition,
  lose: ReportLoss,
): Record<string, unknown>[] {
  const written = json ?? json_contains;
  const example = written === undefined ? undefined : fromPlain(written);
  const extraKeys = json === undefined;
  // WireMock's ignoreExtraElements would let a list be longer too.
  if (!json_match && (example === undefined || !extraKeys || !hasList(example)))
    return example === undefined ? [] : [{ equalToJson: example, ignoreExtraElements: extraKeys || undefined }];
  const { schema, isExact } = toJsonSchema(definitionShape(example, json_match, { extraKeys }));
  if (!isExact) lose("a part of json_match (more bodies are let through)");
  for (const keyword of new Set(ownKeywordsIn(schema))) lose(`the schema keyword "${keyword}" (it is not checked)`);
  return [{ matchesJsonSchema: schema }];
}

export interface MappingWriteContext {
  lose: ReportLoss;
  readFile(name: string): Uint8Array;
}

export type WireMockMatcher = Record<string, unknown>;

const BODY_KEYS =
  "text file path_resource base64 json json_contains json_match xml xml_match json_paths xpaths date".split(" ");

export function writeMatcher(value: BodyValueDefinition): WireMockMatcher {
  if (!isObject(value)) return { equalTo: String(value) };
  if ("json" in value) return { equalToJson: value.json };
  if ("xml" in value) return { equalToXml: value.xml };
  if (value.exist === "false") return { absent: true };
  return value.contain === undefined ? { matches: operatorPattern(value) } : { contains: value.contain };
}

/** WireMock's `and` and `or` need at least two matchers. */
export function combineMatchers(key: "and" | "or", matchers: WireMockMatcher[]): WireMockMatcher {
  return matchers.length > 1 ? { [key]: matchers } : (matchers[0] ?? { anything: "anything" });
}

function fileMatchers(file: RequestDefinition["file"], { readFile }: MappingWriteContext): WireMockMatcher[] {
  if (file === undefined) return [];
  const [operator = "eq", name] = isObject(file) ? (Object.entries(file)[0] ?? []) : ["eq", file];
  const content = Buffer.from(readFile(String(name)));
  return [
    operator === "eq"
      ? { binaryEqualTo: content.toString("base64") }
      : writeMatcher({ [operator]: content.toString() }),
  ];
}

function dateMatchers({ before, after, on, format, truncate }: DateDefinition, lose: ReportLoss): WireMockMatcher[] {
  return Object.entries({ before, after, equalToDateTime: on }).flatMap(([key, bound]) => {
    if (bound === undefined) return [];
    const [start = "", ...steps] = bound.split(/, */);
    const offset = steps.find((step) => /^[+-]?\d/.test(step));
    const truncateExpected = steps.find((step) => step !== offset);
    if (steps.length > [offset, truncateExpected].filter(Boolean).length || (steps.length > 0 && start !== "now")) {
      lose("a date in several steps (any value is let through)");
      return [];
    }
    const applyTruncationLast = (steps.length === 2 && steps[0] === offset) || undefined;
    const expected = offset === undefined ? start : `now ${offset.replace(/^(?=\d)/, "+").replace(/s?$/, "s")}`;
    return [{ [key]: expected, truncateExpected, applyTruncationLast, actualFormat: format, truncateActual: truncate }];
  });
}

function selectorMatchers(request: RequestDefinition, context: MappingWriteContext): WireMockMatcher[] {
  return (["json_paths", "xpaths"] as const).flatMap((key) => {
    const name = key === "xpaths" ? "matchesXPath" : "matchesJsonPath";
    const plain = entriesOf(request[key] ?? {}).map(([expression, value]) => {
      if (!isObject(value) || value.exist === undefined) return { [name]: { expression, ...writeMatcher(value) } };
      return value.exist === "true" ? { [name]: expression } : { not: { [name]: expression } };
    });
    const nested = entriesOf(request.within?.[key] ?? {}).flatMap(([expression, inner]) => {
      if (Array.isArray(inner)) context.lose(`the number of values at ${expression}`);
      return [inner]
        .flat()
        .map((each) => ({ [name]: { expression, ...combineMatchers("and", bodyMatchers(each, context)) } }));
    });
    return [...plain, ...nested];
  });
}

export function isOnlyAboutBody({ all_of = [], any_of = [], not, within = {}, ...own }: RequestDefinition): boolean {
  return (
    Object.keys(own).every((key) => BODY_KEYS.includes(key)) &&
    Object.keys(within).every((key) => key === "json_paths" || key === "xpaths") &&
    [...all_of, ...any_of, ...(not ? [not] : [])].every(isOnlyAboutBody)
  );
}

/** WireMock's `bodyPatterns` for all the body conditions of a request. */
export function bodyMatchers(request: RequestDefinition, context: MappingWriteContext): WireMockMatcher[] {
  const { text, base64, xml, date, not, any_of, all_of = [] } = request;
  const whole = (inner: RequestDefinition): WireMockMatcher => combineMatchers("and", bodyMatchers(inner, context));
  if (request.xml_match) context.lose("xml_match (only the example is let through)");
  if (request.struct) context.lose("the request matcher struct");
  return [
    ...(text === undefined ? [] : [writeMatcher(text)]),
    ...fileMatchers(request.file, context),
    ...(base64 === undefined ? [] : [{ binaryEqualTo: base64 }]),
    ...(xml === undefined ? [] : [{ equalToXml: xml }]),
    ...writeJson(request, context.lose),
    ...selectorMatchers(request, context),
    ...(date ? dateMatchers(date, context.lose) : []),
    ...(not && isOnlyAboutBody(not) ? [{ not: whole(not) }] : []),
    ...(any_of ? [combineMatchers("or", any_of.map(whole))] : []),
    ...all_of.flatMap((inner) => bodyMatchers(inner, context)),
  ];
}
