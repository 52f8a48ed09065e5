import { groupBy } from "../../contract/collections.js";
import type { BodyValueDefinition, RequestDefinition } from "../../contract/definition.js";
import { unlessMalformed } from "../../contract/errors.js";
import { parseJson } from "../../contract/json/parse.js";
import { printJson } from "../../contract/json/print.js";
import { isObject, type Json, objectFrom } from "../../contract/json/value.js";
import { decodeExactly } from "../../http/charset.js";
import { charsetOf, isJsonType } from "../../http/media-type.js";
import { encodePath, headerValues } from "../../http/text.js";
import type { ExampleMessage, ExportedContract } from "../converter.js";
import { type Lose, loseVerify, namesAddress, usesKey } from "../lost.js";
import { alternatives } from "../moco/request.js";
import { operatorPattern } from "../pact/write-rules.js";

function matcherOf(value: BodyValueDefinition): object {
  if (!isObject(value)) return { equalTo: String(value) };
  if (value.exist === "false") return { absent: true };
  return value.contain === undefined
    ? { matches: operatorPattern(value as Record<string, string>) }
    : { contains: value.contain };
}

const matchers = (map: Record<string, BodyValueDefinition> | undefined): object | undefined =>
  map && Object.keys(map).length > 0
    ? objectFrom(Object.entries(map).map(([name, value]) => [name, matcherOf(value)]))
    : undefined;

function bodyPatterns(request: RequestDefinition, contract: ExportedContract, lose: Lose): object[] {
  const { text, file, base64, json, json_contains, json_match, json_paths = {}, xpaths = {} } = request;
  const patterns: object[] = [];
  const [operator = "eq", operand] = isObject(file) ? (Object.entries(file)[0] ?? []) : ["eq", file];
  const content = operand === undefined ? undefined : Buffer.from(contract.readFile(String(operand)));
  const fromFile = content && operator !== "eq" ? { [operator]: content.toString() } : undefined;
  for (const value of [text, fromFile] as (Json | undefined)[]) {
    if (isObject(value) && (value.xml ?? value.json) !== undefined)
      patterns.push(value.xml === undefined ? { equalToJson: value.json } : { equalToXml: value.xml });
    else if (value !== undefined) patterns.push(matcherOf(value as BodyValueDefinition));
  }
  const bytes = operator === "eq" && content ? content.toString("base64") : base64;
  if (bytes !== undefined) patterns.push({ binaryEqualTo: bytes });
  if (json_match) lose("json_match (any body is let through)");
  else if (json !== undefined) patterns.push({ equalToJson: json });
  else if (json_contains !== undefined) patterns.push({ equalToJson: json_contains, ignoreExtraElements: true });
  for (const [key, map] of [
    ["matchesJsonPath", json_paths],
    ["matchesXPath", xpaths],
  ] as const) {
    for (const [expression, value] of Object.entries(map))
      patterns.push({
        [key]: isObject(value) && value.exist === "true" ? expression : { expression, ...matcherOf(value) },
      });
  }
  return patterns;
}

function writeRequest(request: RequestDefinition, contract: ExportedContract, lose: Lose): object {
  const { method, uri, queries, exact_queries = {}, headers, cookies, forms } = request;
  for (const key of ["struct", "version", "not", "all_of"]) if (key in request) lose(`the request matcher ${key}`);
  if (request.exact_queries) lose("exact_queries (other parameters are let through)");
  if (isObject(method)) lose("an operator on the method (any method is let through)");
  const patterns = bodyPatterns(request, contract, lose);
  return {
    method: typeof method === "string" ? method : "ANY",
    ...(typeof uri === "string" ? { urlPath: encodePath(uri) } : { urlPathPattern: operatorPattern(uri) }),
    queryParameters: matchers({
      ...objectFrom(Object.entries(exact_queries).map(([name, [first = ""]]) => [name, first])),
      ...queries,
    }),
    headers: matchers(headers),
    cookies: matchers(cookies),
    formParameters: matchers(forms),
    bodyPatterns: patterns.length > 0 ? patterns : undefined,
  };
}

function writeResponse({ status, headers, body }: ExampleMessage & { status: number }, latency: unknown): object {
  const bytes = body && Buffer.from(body);
  const type = headerValues(headers, "content-type")[0];
  const text = bytes && /^utf-?8$/i.test(charsetOf(type) ?? "utf-8") ? decodeExactly(bytes) : undefined;
  const isTemplate = namesAddress([headers, text ?? null]);
  // Under Handlebars, braces that were there already must be kept from being read.
  const filled = (value: string): string =>
    isTemplate ? value.replaceAll("{{", "\\{{").replace(/\{(host|port)\}/g, "{{request.$1}}") : value;
  const json =
    text !== undefined && isJsonType(type) && !namesAddress(text) ? unlessMalformed(() => parseJson(text)) : undefined;
  const isPlainJson =
    isObject(json) && !isTemplate && printJson(json as Json) === JSON.stringify(JSON.parse(text ?? ""));
  return {
    status,
    headers: objectFrom(
      Array.from(
        groupBy(headers, ([name]) => name),
        ([name, pairs]) => [
          name,
          pairs.length > 1 ? pairs.map(([, value]) => filled(value)) : filled(pairs[0]?.[1] ?? ""),
        ],
      ),
    ),
    ...(isPlainJson
      ? { jsonBody: json }
      : text === undefined
        ? { base64Body: bytes?.toString("base64") }
        : { body: filled(text) }),
    fixedDelayMilliseconds: latency ? Math.ceil(Number(latency)) : undefined,
    transformers: isTemplate ? ["response-template"] : undefined,
  };
}

/** Mappings for a contract. Priorities keep the order of the contracts, and a scenario steps through a `seq` or `cycle`. */
export function writeMappings(contract: ExportedContract, lose: Lose, priority: number): object[] {
  const { description: name, filled, example } = contract;
  const { response = {} } = filled;
  const { proxy } = response;
  const isBatch = isObject(proxy) && typeof proxy.to === "string";
  if ("unavailable" in example && !isBatch) {
    lose(`a contract with no fixed answer (left out): ${example.unavailable}`);
    return [];
  }
  loseVerify(filled, lose);
  for (const key of ["template", "json_template", "one_of"])
    if (usesKey(response, key)) lose(`${key} (one answer is kept)`);
  for (const key of ["version", "failover", "playback", "delay"]) if (usesKey(response, key)) lose(key);
  if (usesKey(response, "cors")) lose("cors (its headers are always sent)");
  if (usesKey([response.seq, response.cycle], "latency")) lose("latency inside seq or cycle");
  if (filled.on) lose("events");
  const answers =
    "unavailable" in example
      ? [
          {
            proxyBaseUrl: String((proxy as { to: string }).to).replace(/\/$/, ""),
            proxyUrlPrefixToRemove: String((proxy as { from: string }).from).replace(/\/$/, ""),
          },
        ]
      : example.responses.map((each) => writeResponse(each, response.latency));
  const state = (index: number): string => (index === 0 ? "Started" : `step ${index + 1}`);
  return alternatives(filled.request ?? {}).flatMap((request) =>
    answers.map((answer, index) => ({
      name,
      priority,
      ...(answers.length > 1 && {
        scenarioName: `${name} (${priority})`,
        requiredScenarioState: state(index),
        newScenarioState:
          index < answers.length - 1 || response.cycle ? state((index + 1) % answers.length) : undefined,
      }),
      request: writeRequest(request, contract, lose),
      response: answer,
    })),
  );
}
