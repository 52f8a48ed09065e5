import { groupBy } from "../../contract/collections.js";
import type { RequestDefinition, ValueDefinition } from "../../contract/definition.js";
import { isObject, type Json, type JsonObject, objectFrom, stringsIn } from "../../contract/json/value.js";
import { decodePairs, percentDecode, toWire } from "../../http/text.js";
import { exactly, partly, patternFor } from "../literal.js";
import { mergeRequests } from "../moco/request.js";

export const unsupported = (what: string): Error => new Error(`WireMock's "${what}" is not supported`);

type Into = (value: ValueDefinition) => RequestDefinition;

/** A WireMock matcher on the field that `into` names. */
function readMatcher(matcher: Json, into: Into): RequestDefinition {
  if (!isObject(matcher)) return into(exactly(String(matcher)));
  const { caseInsensitive, ...operators } = matcher;
  const inner = (each: Json): RequestDefinition => readMatcher(each, into);
  const requests = Object.entries(operators).map(([name, operand]): RequestDefinition => {
    const text = String(operand);
    if (name === "equalTo") return into(caseInsensitive ? { match: `(?iu)${patternFor(text)}` } : exactly(text));
    if (name === "contains") return into(partly("contain", text));
    if (name === "matches") return into({ match: `(?s)${text}` });
    if (name === "doesNotContain" || name === "doesNotMatch")
      return { not: inner({ [name === "doesNotMatch" ? "matches" : "contains"]: text }) };
    if (name === "absent") return into({ exist: String(!operand) });
    if (name === "not") return { not: inner(operand) };
    if (name === "and" || name === "includes") return mergeRequests((operand as Json[]).map(inner));
    if (name === "or") return { any_of: (operand as Json[]).map(inner) };
    throw unsupported(name);
  });
  return mergeRequests(requests);
}

function readBodyPattern(pattern: JsonObject): RequestDefinition {
  const { equalToJson, ignoreExtraElements, equalToXml, binaryEqualTo, matchesJsonPath, matchesXPath } = pattern;
  const option = ["ignoreArrayOrder", "enablePlaceholders", "exemptedComparisons", "xPathNamespaces"].find(
    (key) => pattern[key] && printsAsSomething(pattern[key]),
  );
  if (option) throw unsupported(option);
  if (equalToJson !== undefined) {
    if (stringsIn(equalToJson).some((text) => text.includes("${json-unit.")))
      throw unsupported("${json-unit} placeholder");
    return { [ignoreExtraElements ? "json_contains" : "json"]: equalToJson };
  }
  if (equalToXml !== undefined) return { text: { xml: String(equalToXml) } };
  if (binaryEqualTo !== undefined) return { base64: String(binaryEqualTo) };
  const [key, selector] =
    matchesJsonPath === undefined ? (["xpaths", matchesXPath] as const) : (["json_paths", matchesJsonPath] as const);
  if (selector === undefined) return readMatcher(pattern, (text) => ({ text }));
  // For WireMock an empty result is no match, while for Moco an empty list exists.
  if (!isObject(selector))
    return { [key]: { [String(selector)]: key === "xpaths" ? { exist: "true" } : { match: "(?s).*" } } };
  const { expression, ...matcher } = selector;
  const path =
    key === "xpaths" && !/(\)|@[\w:*-]+)$/.test(String(expression)) ? `${expression}/text()` : String(expression);
  return readMatcher(matcher, (value) => ({ [key]: { [path]: value } }));
}

const printsAsSomething = (value: Json | undefined): boolean =>
  !(typeof value === "object" && Object.keys(value ?? {}).length === 0);

const named =
  (key: "queries" | "headers" | "cookies" | "forms") =>
  (map: Json): RequestDefinition =>
    mergeRequests(
      Object.entries(map as JsonObject).map(([name, matcher]) =>
        readMatcher(matcher, (value) => ({ [key]: objectFrom([[name, value]]) })),
      ),
    );

const decoded = (path: string): ValueDefinition => exactly(percentDecode(toWire(path)));

const READERS = new Map<string, (value: Json) => RequestDefinition>([
  [
    "method",
    (method) => (method === "ANY" ? {} : { method: method === "GET_OR_HEAD" ? { match: "GET|HEAD" } : String(method) }),
  ],
  [
    "url",
    (url) => {
      const [path = "", ...query] = String(url).split("?");
      const groups = groupBy(decodePairs(toWire(query.join("?"))), ([name]) => name);
      return {
        uri: decoded(path),
        exact_queries: objectFrom(
          Array.from(groups, ([name, pairs]) => [name, pairs.map(([, value]) => exactly(value))]),
        ),
      };
    },
  ],
  ["urlPath", (path) => ({ uri: decoded(String(path)) })],
  ["urlPathPattern", (pattern) => ({ uri: { match: String(pattern) } })],
  ["urlPathTemplate", (path) => ({ uri: { path: String(path) } })],
  [
    "urlPattern",
    (written) => {
      const pattern = String(written).replace(/(\(\\\?\.\*\)\?|\\\?\.[*+])$/, "");
      if (pattern.includes("\\?") || pattern.includes("[?]")) throw unsupported("urlPattern with a query in it");
      return { uri: { match: pattern } };
    },
  ],
  ["queryParameters", named("queries")],
  ["headers", named("headers")],
  ["cookies", named("cookies")],
  ["formParameters", named("forms")],
  ["bodyPatterns", (patterns) => mergeRequests((patterns as JsonObject[]).map(readBodyPattern))],
  [
    "basicAuthCredentials",
    (credentials) => {
      const { username, password } = credentials as JsonObject;
      return { headers: { Authorization: `Basic ${Buffer.from(`${username}:${password}`).toString("base64")}` } };
    },
  ],
]);

export function readWireMockRequest(request: JsonObject): RequestDefinition {
  const parts = Object.entries(request).map(([key, value]) => {
    const read = READERS.get(key === "basicAuth" ? "basicAuthCredentials" : key);
    if (!read) throw unsupported(key);
    return value === null ? {} : read(value);
  });
  const merged = mergeRequests(parts);
  // With no request, a contract would be a fallback, which no priority can put first.
  return Object.keys(merged).length > 0 ? merged : { uri: { startsWith: "/" } };
}
