import { printPath } from "../../json/print.js";
import {
  entriesOf,
  fromPlain,
  isObject,
  type Json,
  type JsonObject,
  mapLeaves,
  objectFrom,
  stringsIn,
} from "../../json/value.js";
import { quoteRegex } from "../../languages/regex/quote.js";
import type { RequestDefinition } from "../../model/definition.js";
import type { RulesDefinition } from "../../model/rule.js";
import { definitionShape } from "../../shape/contract-shapes.js";
import { parseRuleTerms } from "../../shape/rule-terms.js";
import { toArray } from "../../util/collections.js";
import { tryParse } from "../../util/errors.js";
import type { ExportedContract } from "../converter.js";
import { graphqlAsText } from "../graphql-as-text.js";
import { operatorPattern } from "../literal.js";
import { type ReportLoss, usesKey } from "../losses.js";
import { PactMatcherWriter, ruleLists } from "./write-rules.js";
import { byRegex, memberPath, type PathMatchers, schemaMatchers } from "./write-schema.js";

const UNSUPPORTED_KEYS =
  "json_contains json_paths xpaths struct any_of all_of not version target files within date".split(" ");

const STATUS_CLASSES = new Map([
  ["1xx", "info"],
  ["2xx", "success"],
  ["3xx", "redirect"],
  ["4xx", "clientError"],
  ["5xx", "serverError"],
  ["1xx,2xx,3xx", "nonError"],
  ["4xx,5xx", "error"],
]);

function withoutEmptyParts(parts: Record<string, Json | undefined>): JsonObject | undefined {
  const entries = entriesOf(parts).flatMap(([key, part]) =>
    isObject(part) && Object.keys(part).length > 0 ? [[key, part] as const] : [],
  );
  return entries.length > 0 ? objectFrom(entries) : undefined;
}

/** The matcher for an operator. Plain equality needs none. */
function operatorMatchers(name: string, value: unknown, lose: ReportLoss): PathMatchers {
  if (isObject(value) && String(value.exist) === "false") {
    lose('a matcher with "exist": "false"');
    return [];
  }
  const pattern = operatorPattern(value);
  return pattern === undefined ? [] : [[name, byRegex(pattern)]];
}

/** Pact's matchers for a rule on a string, such as a header or a value in XML. */
function textMatchers(path: string, rule: unknown, lose: ReportLoss): PathMatchers {
  const { words, schemas } = parseRuleTerms(fromPlain(rule));
  const ofWords = words.flatMap((word): PathMatchers => {
    if (word === "like" || word === "any") return [[path, { match: "type" }]];
    if (word === "exact" || word === "notEmpty") return [[path, { match: word === "exact" ? "equality" : word }]];
    lose(`the rule "${word}" outside JSON`);
    return [];
  });
  return [...ofWords, ...schemas.flatMap((schema) => schemaMatchers(path, schema, undefined, lose))];
}

function xmlMatchers(xpath: string, rule: unknown, lose: ReportLoss): PathMatchers {
  if (!/^(\/[\w:.-]+)+(\/@[\w:.-]+|\/text\(\))?$/.test(xpath)) {
    lose("an XPath that is more than a run of names");
    return [];
  }
  const steps = xpath.slice(1).replace("text()", "#text").split("/");
  const isElement = !/^[@#]/.test(steps.at(-1) ?? "");
  // A rule for an element's content must name its text. Only `type` belongs on the element, from where it cascades.
  return textMatchers(printPath(steps), rule, lose).map(([path, matcher]) => [
    isElement && matcher.match !== "type" ? memberPath(path, "#text") : path,
    matcher,
  ]);
}

function bodyMatchers(example: Json | undefined, rules: RulesDefinition | undefined, lose: ReportLoss): PathMatchers {
  const written = entriesOf(rules ?? {});
  if (written.length === 0) return [];
  if (written.some(([path]) => path.startsWith("/")))
    return written.flatMap(([path, rule]) => xmlMatchers(path, rule, lose));
  const shape = tryParse(() => definitionShape(example, rules, { extraKeys: true }));
  if (!shape) lose("a rule that cannot be read");
  return shape ? new PactMatcherWriter(lose).matchers(shape, "$") : [];
}

export function requestRules(
  written: RequestDefinition,
  body: Json | undefined,
  lose: ReportLoss,
): JsonObject | undefined {
  const request = graphqlAsText(written, lose);
  const fields = (map: Record<string, unknown> = {}): JsonObject =>
    ruleLists(entriesOf(map).flatMap(([name, value]) => operatorMatchers(name, toArray(value)[0], lose)));
  const loose = UNSUPPORTED_KEYS.filter((key) => key in written);
  const { cookies, forms, text, method } = request;
  if (usesKey([cookies, forms, text, method], "match", "startsWith", "endsWith", "contain", "exist"))
    loose.push("an operator on a method, cookie, form or text");
  for (const key of loose) lose(`the request matcher ${key} (one example is kept)`);
  return withoutEmptyParts({
    path: fields({ uri: request.uri }).uri,
    query: fields({ ...request.queries, ...request.exact_queries }),
    header: fields(request.headers),
    body: ruleLists(bodyMatchers(body, request.json_match ?? request.xml_match, lose)),
  });
}

/** A regex matcher for a string with `{host}`, `{port}` or a captured variable, whose values the provider chooses. */
function variableMatchers(path: string, text: unknown, captures: readonly string[]): PathMatchers {
  const pieces =
    typeof text === "string" ? text.split(new RegExp(`[{<](?:${["host", "port", ...captures].join("|")})[}>]`)) : [];
  return pieces.length > 1 ? [[path, byRegex(pieces.map(quoteRegex).join(".+"))]] : [];
}

/** A pattern for the Set-Cookie lines, if a value or an Expires date in them differs from one response to the next. */
function cookieMatchers(lines: readonly string[], { definition, captures }: ExportedContract): PathMatchers {
  const cookies = entriesOf(definition.response?.cookies ?? {});
  const isCaptured = (name: string | undefined): boolean =>
    cookies.some(
      ([each, value]) =>
        each === name && stringsIn(fromPlain(value)).some((text) => variableMatchers("", text, captures).length > 0),
    );
  const patterns = lines.map((line) => {
    const pattern = quoteRegex(line).replace(/(Max\\?-Age=\d+; Expires=)[^;]*/, "$1[^;]+");
    return isCaptured(line.split("=")[0]) ? pattern.replace(/=[^;]*/, "=[^;]+") : pattern;
  });
  const isFixed = patterns.every((pattern, index) => pattern === quoteRegex(lines[index] ?? ""));
  return isFixed ? [] : [["Set-Cookie", byRegex(patterns.join("|"))]];
}

function statusMatchers(written: unknown): PathMatchers {
  const statuses = toArray(written).map((each) => String(each).toLowerCase());
  const codesOf = (status: string): number[] =>
    status.endsWith("xx")
      ? Array.from({ length: 100 }, (_, index) => Number(status[0]) * 100 + index)
      : [Number(status)];
  const status = STATUS_CLASSES.get(statuses.toSorted().join()) ?? statuses.flatMap(codesOf);
  return statuses.length > 0 ? [["$", { match: "statusCode", status }]] : [];
}

export function responseRules(
  contract: ExportedContract,
  example: Json | undefined,
  cookieLines: readonly string[],
  lose: ReportLoss,
): JsonObject | undefined {
  const { definition, captures } = contract;
  const { response = {}, verify = {} } = definition;
  const captured = objectFrom(Object.values(verify.capture ?? {}).map((path) => [path, "like"]));
  const body = bodyMatchers(example, { ...captured, ...verify.match }, lose);
  mapLeaves(fromPlain(response.json), (leaf, keys) => {
    const path = printPath(keys);
    const open =
      keys.length === 0 || body.some(([each]) => each === path) ? [] : variableMatchers(path, leaf, captures);
    // A variable that is a whole value need not be a string.
    for (const [, matcher] of open) body.push([path, matcher.regex === ".+" ? { match: "type" } : matcher]);
    return leaf;
  });
  const ruled = entriesOf(verify.matchHeaders ?? {});
  const header = [
    ...(ruled.some(([name]) => /^set-cookie$/i.test(name)) ? [] : cookieMatchers(cookieLines, contract)),
    ...entriesOf(response.headers ?? {}).flatMap(([name, value]) =>
      ruled.some(([each]) => each === name) ? [] : variableMatchers(name, value, captures),
    ),
    ...ruled.flatMap(([name, rule]) => (isObject(rule) && rule.mediaType ? [] : textMatchers(name, rule, lose))),
  ];
  return withoutEmptyParts({
    status: ruleLists(statusMatchers(verify.status)),
    header: ruleLists(header),
    body: ruleLists(body),
  });
}
