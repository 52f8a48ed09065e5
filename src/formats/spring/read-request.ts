import { decodePairs, type Pair, percentDecode, TRANSPORT_HEADER, toWire } from "../../http/text.js";
import { objectFrom } from "../../json/value.js";
import type { RequestDefinition, ValueDefinition } from "../../model/definition.js";
import { exactMatcher, literalPattern, substringMatcher } from "../literal.js";
import { BODY_KEYS, readBody, type SpringBody } from "./body.js";
import { jsonRules } from "./json-rules.js";
import {
  FIELD_MATCHER,
  findFieldPattern,
  readBodyMatchers,
  readPattern,
  type SpringBodyMatcher,
  wholePattern,
} from "./matchers.js";
import { BOUNDARY, readMultipart } from "./multipart.js";
import type { YamlSection } from "./section.js";
import { xmlMatcher } from "./xml-rules.js";

export const REQUEST_KEYS = [...BODY_KEYS, "method", "url", "urlPath", "queryParameters", "multipart"] as const;
const MATCHER_KEYS = ["url", "queryParameters", "headers", "cookies", "body", "multipart"] as const;

type Request = YamlSection<(typeof REQUEST_KEYS)[number]>;
type Matchers = YamlSection<(typeof MATCHER_KEYS)[number]>;
type Tests = [name: string, test: ValueDefinition][];

/** One part of a request: the mock's matcher, and the value that the verifier sends if the matcher allows several. */
interface Part {
  matcher: RequestDefinition;
  sent?: RequestDefinition;
}

/** A name that is repeated needs a condition for each of its values. */
function fieldsMatcher(key: "queries" | "headers" | "cookies" | "forms", tests: Tests): RequestDefinition {
  const isFirst = ([name]: Tests[number], index: number): boolean =>
    tests.findIndex(([other]) => other === name) === index;
  const repeated = tests.filter((test, index) => !isFirst(test, index));
  return tests.length === 0
    ? {}
    : {
        [key]: objectFrom(tests.filter(isFirst)),
        all_of: repeated.map(([name, test]) => ({ [key]: { [name]: test } })),
      };
}

function fieldsPart(
  key: "queries" | "headers" | "cookies",
  pairs: Pair[],
  matcherFor: (pair: Pair) => ValueDefinition | undefined,
): Part {
  const tests = pairs.map((pair) => ({ name: pair[0], exact: exactMatcher(pair[1]), test: matcherFor(pair) }));
  const sent = tests.filter(({ name }) => tests.some((other) => other.name === name && other.test !== undefined));
  const accepted: Tests = tests.map(({ name, exact, test }) => [name, test ?? exact]);
  const examples: Tests = sent.map(({ name, exact }) => [name, exact]);
  return { matcher: fieldsMatcher(key, accepted), sent: fieldsMatcher(key, examples) };
}

const QUERY_TYPES: Record<string, (value: string) => ValueDefinition> = {
  equal_to: exactMatcher,
  containing: (value) => substringMatcher("contain", value),
  matching: (match) => ({ match }),
  not_matching: (pattern) => ({ match: `(?!(?:${pattern})\\z)(?s).*` }),
  equal_to_json: (json) => ({ match: withAnySpace(json, /"(?:[^"\\]|\\.)*"|[^\s"{}[\]:,]+|\S/g) }),
  equal_to_xml: (xml) => ({ match: withAnySpace(xml, /<[^>]*>|[^<]*[^<\s]/g) }),
  binary_equal_to: exactMatcher,
  absent: () => ({ exist: "false" }),
};

/** A pattern for a JSON or XML document that accepts any white space between its tokens. */
const withAnySpace = (text: string, tokens: RegExp): string =>
  `\\s*${(text.match(tokens) ?? []).map((token) => literalPattern(token.trim())).join("\\s*")}\\s*`;

function queryParts(request: Request, matchers: Matchers, inUrl: Pair[]): Part[] {
  const written = matchers.sections("queryParameters", ["key", "type", "value"]);
  const tests = new Map(
    written.map((each) => [each.text("key"), each.choice("type", QUERY_TYPES)?.(each.text("value") ?? "")]),
  );
  const absent = written.filter((each) => each.text("type") === "absent").map((each) => each.text("key") ?? "");
  const pairs = [...inUrl, ...request.pairs("queryParameters")].filter(([name]) => !absent.includes(name));
  return [
    fieldsPart("queries", pairs, ([name]) => tests.get(name)),
    { matcher: { all_of: absent.map((name) => ({ queries: { [name]: { exist: "false" } } })) } },
  ];
}

function urlParts(request: Request, matchers: Matchers): Part[] {
  request.requireAny("url", "urlPath");
  const url = request.text("urlPath") ?? request.text("url") ?? "";
  const [, path = "", query] = /^\/?([^?]*)(?:\?(.*))?$/s.exec(url) ?? [];
  const uri = exactMatcher(percentDecode(toWire(`/${path}`)));
  const inUrl = decodePairs(toWire(query ?? ""));
  const match = readPattern(matchers.section("url", FIELD_MATCHER));
  if (match === undefined) return [{ matcher: { uri } }, ...queryParts(request, matchers, inUrl)];
  const queries: Tests = inUrl.map(([name, value]) => [name, exactMatcher(value)]);
  const sent = { uri, ...fieldsMatcher("queries", queries) };
  return [
    { matcher: { [query === undefined ? "uri" : "target"]: { match } }, sent },
    ...queryParts(request, matchers, []),
  ];
}

function headerPart(request: Request, matchers: Matchers, key: "headers" | "cookies", isMultipart = false): Part {
  const written = matchers.sections(key, FIELD_MATCHER);
  const isType = (name: string): boolean => key === "headers" && /^content-type$/i.test(name);
  const pairs = request
    .pairs(key)
    .filter(([name]) => key === "cookies" || !(TRANSPORT_HEADER.test(name) || (isMultipart && isType(name))));
  return fieldsPart(key, pairs, ([name, value]) => {
    const match = findFieldPattern(written, name);
    if (match !== undefined) return { match };
    return isType(name) ? { mediaType: value } : undefined;
  });
}

function bodyPart(body: SpringBody, matchers: SpringBodyMatcher[]): Part {
  if (body.kind === "json")
    return { matcher: { json_contains: body.value, json_match: jsonRules(body.value, matchers) } };
  if (body.kind === "xml") return { matcher: xmlMatcher(body.text, matchers), sent: { xml: body.text } };
  const match = body.kind === "form" && !matchers.some(({ path }) => path === "$") ? undefined : wholePattern(matchers);
  if (body.kind === "bytes") return { matcher: { base64: body.base64 } };
  const sent = { text: exactMatcher(body.text) };
  if (match !== undefined) return { matcher: { text: { match } }, sent };
  if (body.kind !== "form") return { matcher: body.text === "" ? {} : sent };
  const matcherFor = ([name, value]: Pair): ValueDefinition => {
    const own = matchers.find(({ path }) => path === `$.${name}` || path.replace("$.", "$") === `$['${name}']`);
    return own?.kind === "pattern" ? { match: own.pattern } : exactMatcher(value);
  };
  const tests: Tests = body.pairs.map((pair) => [pair[0], matcherFor(pair)]);
  return { matcher: fieldsMatcher("forms", tests), sent };
}

function multipartPart(request: Request, matchers: Matchers): Part {
  const { matcher, base64 } = readMultipart(request, matchers);
  return {
    matcher,
    sent: { all_of: [{ headers: { "Content-Type": `multipart/form-data; boundary=${BOUNDARY}` } }], base64 },
  };
}

function mergeParts(requests: RequestDefinition[]): RequestDefinition | undefined {
  const all: RequestDefinition = {};
  const conditions = requests.flatMap(({ all_of = [], ...own }) => {
    const isTaken = Object.keys(own).some((key) => key in all);
    if (!isTaken) Object.assign(all, own);
    return isTaken ? [own, ...all_of] : all_of;
  });
  if (conditions.length > 0) all.all_of = conditions;
  return Object.keys(all).length > 0 ? all : undefined;
}

export function readRequest(request: Request): { request?: RequestDefinition; sent?: RequestDefinition } {
  const matchers = request.section("matchers", MATCHER_KEYS);
  request.requireAny("method");
  const isMultipart = request.value("multipart") !== undefined;
  const body = readBody(request);
  // Spring's stubs ignore `by_null` in a request.
  const ofBody = readBodyMatchers(matchers).filter(({ kind }) => kind !== "null");
  const parts: Part[] = [
    { matcher: { method: request.text("method") } },
    ...urlParts(request, matchers),
    headerPart(request, matchers, "headers", isMultipart),
    headerPart(request, matchers, "cookies"),
  ];
  if (isMultipart) parts.push(multipartPart(request, matchers));
  else if (body) parts.push(bodyPart(body, ofBody));
  return {
    request: mergeParts(parts.map(({ matcher }) => matcher)),
    sent: mergeParts(parts.map(({ sent = {} }) => sent)),
  };
}
