import { entriesOf, isObject } from "../../../json/value.js";
import type { BodyValueDefinition, DateDefinition, RequestDefinition } from "../../../model/definition.js";
import type { Lose } from "../../lost.js";
import { operatorPattern } from "../../operator-pattern.js";
import { writeJson } from "./json.js";

export interface Writing {
  lose: Lose;
  readFile(name: string): Uint8Array;
}

export type Matcher = Record<string, unknown>;

const BODY_KEYS =
  "text file path_resource base64 json json_contains json_match xml xml_match json_paths xpaths date".split(" ");

export function matcherOf(value: BodyValueDefinition): Matcher {
  if (!isObject(value)) return { equalTo: String(value) };
  if ("json" in value) return { equalToJson: value.json };
  if ("xml" in value) return { equalToXml: value.xml };
  if (value.exist === "false") return { absent: true };
  return value.contain === undefined ? { matches: operatorPattern(value) } : { contains: value.contain };
}

/** WireMock's `and` and `or` need at least two matchers. */
export function joined(key: "and" | "or", matchers: Matcher[]): Matcher {
  return matchers.length > 1 ? { [key]: matchers } : (matchers[0] ?? { anything: "anything" });
}

function fileMatchers(file: RequestDefinition["file"], { readFile }: Writing): Matcher[] {
  if (file === undefined) return [];
  const [operator = "eq", name] = isObject(file) ? (Object.entries(file)[0] ?? []) : ["eq", file];
  const content = Buffer.from(readFile(String(name)));
  return [
    operator === "eq" ? { binaryEqualTo: content.toString("base64") } : matcherOf({ [operator]: content.toString() }),
  ];
}

function dateMatchers({ before, after, on, format, truncate }: DateDefinition, lose: Lose): Matcher[] {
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

function selectorMatchers(request: RequestDefinition, writing: Writing): Matcher[] {
  return (["json_paths", "xpaths"] as const).flatMap((key) => {
    const name = key === "xpaths" ? "matchesXPath" : "matchesJsonPath";
    const plain = entriesOf(request[key] ?? {}).map(([expression, value]) => {
      if (!isObject(value) || value.exist === undefined) return { [name]: { expression, ...matcherOf(value) } };
      return value.exist === "true" ? { [name]: expression } : { not: { [name]: expression } };
    });
    const nested = entriesOf(request.within?.[key] ?? {}).flatMap(([expression, inner]) => {
      if (Array.isArray(inner)) writing.lose(`the number of values at ${expression}`);
      return [inner].flat().map((each) => ({ [name]: { expression, ...joined("and", bodyMatchers(each, writing)) } }));
    });
    return [...plain, ...nested];
  });
}

export function isOnBody({ all_of = [], any_of = [], not, within = {}, ...own }: RequestDefinition): boolean {
  return (
    Object.keys(own).every((key) => BODY_KEYS.includes(key)) &&
    Object.keys(within).every((key) => key === "json_paths" || key === "xpaths") &&
    [...all_of, ...any_of, ...(not ? [not] : [])].every(isOnBody)
  );
}

/** WireMock's `bodyPatterns` for all the body conditions of a request. */
export function bodyMatchers(request: RequestDefinition, writing: Writing): Matcher[] {
  const { text, base64, xml, date, not, any_of, all_of = [] } = request;
  const whole = (inner: RequestDefinition): Matcher => joined("and", bodyMatchers(inner, writing));
  if (request.xml_match) writing.lose("xml_match (only the example is let through)");
  if (request.struct) writing.lose("the request matcher struct");
  return [
    ...(text === undefined ? [] : [matcherOf(text)]),
    ...fileMatchers(request.file, writing),
    ...(base64 === undefined ? [] : [{ binaryEqualTo: base64 }]),
    ...(xml === undefined ? [] : [{ equalToXml: xml }]),
    ...writeJson(request, writing.lose),
    ...selectorMatchers(request, writing),
    ...(date ? dateMatchers(date, writing.lose) : []),
    ...(not && isOnBody(not) ? [{ not: whole(not) }] : []),
    ...(any_of ? [joined("or", any_of.map(whole))] : []),
    ...all_of.flatMap((inner) => bodyMatchers(inner, writing)),
  ];
}
