import { decodePairs, decodePath, percentDecode, toWire } from "../../../http/text.js";
import { objectFrom } from "../../../json/value.js";
import { quoteRegex } from "../../../languages/regex/quote.js";
import type { RequestDefinition, ValueDefinition } from "../../../model/definition.js";
import { groupValues } from "../../../util/collections.js";
import { exactMatcher, literalPattern, operatorPattern } from "../../literal.js";
import { mergeRequests } from "../../moco/request.js";
import type { MappingNode } from "./mapping-node.js";
import { passesWhenAbsent, readMatcher } from "./matchers.js";
import { readPathPattern, unanchored } from "./path-pattern.js";
import { BODY, type MatcherSubject, namedSubject, within } from "./subjects.js";

const decoded = (text: string): string => percentDecode(toWire(text));

function readWholeUrl(url: string): RequestDefinition {
  const [path = "", ...query] = url.split("?");
  const pairs = decodePairs(toWire(query.join("?")));
  const queries = groupValues(pairs.map(([name, value]) => [name, exactMatcher(value)]));
  return { uri: exactMatcher(decodePath(path)), exact_queries: objectFrom(queries) };
}

/** The matcher as a pattern for `{name:pattern}` in a path, or undefined if it cannot be one. */
function inlinePattern(matcher: MappingNode): string | undefined {
  const [[key, operand] = [], ...others] = matcher.members();
  if (others.length > 0 || typeof operand?.value !== "string") return undefined;
  if (key === "equalTo") return quoteRegex(decoded(operand.value));
  return key === "matches" && operand.value !== "" ? unanchored(operand.value) : undefined;
}

function segment(index: number): MatcherSubject {
  const holds = within("segments", String(index));
  return {
    is: (text: ValueDefinition) => holds({ text }),
    matchesAsBody: holds,
    absent: { not: holds({}) },
    isOptional: false,
  };
}

function readPathTemplate(written: string, parameters: MappingNode): RequestDefinition {
  const template = decoded(written).replace(/\{[.;]?([^{}*]+)\*?\}/g, "{$1}");
  let path = template;
  const others = parameters.members().flatMap(([name, matcher]): RequestDefinition[] => {
    const index = template.split("/").indexOf(`{${name}}`) - 1;
    const pattern = template.includes(`{${name}}`) ? inlinePattern(matcher) : undefined;
    if (pattern !== undefined) path = path.replace(`{${name}}`, () => `{${name}:${pattern}}`);
    else if (index >= 0) return [readMatcher(matcher, segment(index))];
    else matcher.refuse(`The path template has no segment "{${name}}".`);
    return [];
  });
  return mergeRequests([{ uri: { path } }, ...others]);
}

const URL_READERS: Record<string, (text: string, parameters: MappingNode) => RequestDefinition> = {
  url: readWholeUrl,
  urlPattern: (match) => ({ target: { match } }),
  urlPath: (path) => ({ uri: exactMatcher(decodePath(path)) }),
  urlPathPattern: readPathPattern,
  urlPathTemplate: readPathTemplate,
};

const URL_KEYS = Object.keys(URL_READERS);

/** Of several ways to give the URL, the first counts, as in WireMock. */
function readUrl(request: MappingNode): RequestDefinition {
  const key = request.firstKey(URL_KEYS) ?? "";
  const parameters = request.get("pathParameters");
  if (key !== "urlPathTemplate" && parameters.members().length > 0)
    parameters.refuse('"pathParameters" needs a "urlPathTemplate".');
  return URL_READERS[key]?.(request.get(key).text() ?? "", parameters) ?? {};
}

type Reader = (entry: MappingNode) => RequestDefinition;

const byName =
  (key: "queries" | "cookies"): Reader =>
  (map) =>
    mergeRequests(map.members().map(([name, matcher]) => readMatcher(matcher, namedSubject(key, name))));

/** WireMock normalises the letter case of a Content-Type with a charset before it compares it. */
const readHeaders: Reader = (map) =>
  mergeRequests(
    map.members().map(([name, matcher]) => {
      const { value } = matcher.get("equalTo");
      if (!/^content-type$/i.test(name) || typeof value !== "string" || !/charset/i.test(value))
        return readMatcher(matcher, namedSubject("headers", name));
      return namedSubject("headers", name).is({ match: `(?i)${literalPattern(value)}` });
    }),
  );

const IS_FORM: RequestDefinition = { headers: { "Content-Type": { mediaType: "application/x-www-form-urlencoded" } } };

/** For WireMock, a body has form fields only if its Content-Type says so. In any other body they are all absent. */
const readForm: Reader = (map) => {
  const fields = map.members().map(([name, matcher]) => readMatcher(matcher, namedSubject("forms", name)));
  const form = mergeRequests(fields);
  const mayBeAbsent = map.members().every(([, matcher]) => passesWhenAbsent(matcher));
  return mayBeAbsent ? { any_of: [{ not: IS_FORM }, form] } : mergeRequests([IS_FORM, form]);
};

const readBodyPatterns: Reader = (patterns) => mergeRequests(patterns.items().map((each) => readMatcher(each, BODY)));

function readPart(pattern: MappingNode): RequestDefinition {
  pattern.allowOnly(["name", "fileName", "matchingType", "headers", "bodyPatterns"]);
  const fileName = pattern.get("fileName").text();
  const part = mergeRequests([
    readHeaders(pattern.get("headers")),
    fileName === undefined ? {} : { headers: { "Content-Disposition": { contain: `filename="${fileName}"` } } },
    readBodyPatterns(pattern.get("bodyPatterns")),
  ]);
  const some = within("parts", pattern.get("name").text() ?? "*")(part);
  return pattern.get("matchingType").text() === "ALL" ? { ...some, not: within("parts", "*")({ not: part }) } : some;
}

function readMethod(entry: MappingNode): RequestDefinition {
  const method = entry.text();
  if (method === undefined || method === "ANY") return {};
  return { method: method === "GET_OR_HEAD" ? { match: "GET|HEAD" } : method };
}

function readCredentials(entry: MappingNode): RequestDefinition {
  const pair = `${entry.get("username").text() ?? ""}:${entry.get("password").text() ?? ""}`;
  // The scheme may be in any letter case. The first alternative is the one that the verifier sends.
  return {
    headers: { Authorization: { match: `(?:Basic|(?i:basic)) ${quoteRegex(Buffer.from(pair).toString("base64"))}` } },
  };
}

const hostIs = (match: string): RequestDefinition => ({ headers: { Host: { match } } });
const onHost = (value: ValueDefinition): RequestDefinition =>
  hostIs(`(?:${(operatorPattern(value) ?? literalPattern(String(value))).replace(/(?<!\\)\$$/, "")})(?::\\d+)?`);
const HOST: MatcherSubject = { ...namedSubject("headers", "Host"), is: onHost };

const READERS: Record<string, Reader> = {
  method: readMethod,
  queryParameters: byName("queries"),
  headers: readHeaders,
  cookies: byName("cookies"),
  formParameters: readForm,
  basicAuth: readCredentials,
  basicAuthCredentials: readCredentials,
  bodyPatterns: readBodyPatterns,
  multipartPatterns: (patterns) => mergeRequests(patterns.items().map(readPart)),
  host: (matcher) => readMatcher(matcher, HOST),
  port(entry) {
    const port = entry.number();
    return hostIs(port === 80 || port === 443 ? `[^:]+(?::${port})?` : `.+:${port}`);
  },
  scheme(entry) {
    entry.warn("A mock speaks one scheme, so the stub answers whichever that is.");
    return {};
  },
  clientIp: (entry) => entry.refuse('"clientIp" is not supported: a contract cannot depend on who asks.') ?? {},
  customMatcher: (entry) => entry.refuseExtension("matcher", entry.get("name").text()) ?? {},
};

export function readRequest(request: MappingNode): RequestDefinition {
  request.allowOnly([...URL_KEYS, "pathParameters", ...Object.keys(READERS)]);
  const given = Object.entries(READERS).filter(([key]) => request.get(key).isSet);
  const merged = mergeRequests([readUrl(request), ...given.map(([key, read]) => read(request.get(key)))]);
  // A contract with no conditions would be a fallback, which is tried last whatever its priority.
  return Object.keys(merged).length > 0 ? merged : { uri: { startsWith: "/" } };
}
