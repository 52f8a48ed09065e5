import type { RequestDefinition, ValueDefinition } from "../../../model/definition.js";
import { literalPattern } from "../../literal.js";
import { mergeRequests } from "../../moco/request.js";
import { operatorPattern } from "../../operator-pattern.js";
import type { MappingNode } from "./mapping-node.js";
import { readMatcher } from "./matchers.js";
import { BODY, type MatcherSubject, namedSubject, within } from "./subjects.js";
import { readUrl, URL_KEYS } from "./url.js";

type Reader = (entry: MappingNode) => RequestDefinition;

const byName =
  (key: "queries" | "headers" | "cookies" | "forms"): Reader =>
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
  return { headers: { Authorization: `Basic ${Buffer.from(pair).toString("base64")}` } };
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
  formParameters: byName("forms"),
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
