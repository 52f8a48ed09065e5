import { groupBy, listOf } from "../../contract/collections.js";
import { unlessMalformed } from "../../contract/errors.js";
import { parseJson } from "../../contract/json/parse.js";
import { printPath } from "../../contract/json/print.js";
import { isObject, type Json, mapLeaves, objectFrom } from "../../contract/json/value.js";
import { decodeExactly } from "../../http/charset.js";
import { charsetOf, isJsonType } from "../../http/media-type.js";
import { headerValues, type Pair } from "../../http/text.js";
import { quoteRegex } from "../../syntax/regex/quote.js";
import type { ExampleMessage, ExportedContract } from "../converter.js";
import { atDefaultAddress, type Lose, loseVerify, usesKey } from "../lost.js";
import { bodyRules, operatorPattern, type Rules, regexRule } from "./write-rules.js";

const orNothing = <T extends object>(value: T): T | undefined =>
  Object.values(value).some((each) => each !== undefined) ? value : undefined;

const joined = (headers: readonly Pair[]): Record<string, string> | undefined =>
  orNothing(
    objectFrom(
      Array.from(
        groupBy(headers, ([name]) => name),
        ([name, pairs]) => [name, atDefaultAddress(pairs.map(([, value]) => value).join(", "))],
      ),
    ),
  );

function bodyOf({ headers, body }: ExampleMessage, lose: Lose): Json | undefined {
  const type = headerValues(headers, "content-type")[0];
  const text = body && decodeExactly(Buffer.from(body), charsetOf(type));
  if (body && text === undefined) lose("a binary body");
  if (text === undefined) return undefined;
  return (
    (isJsonType(type) ? unlessMalformed(() => parseJson(atDefaultAddress(text))) : undefined) ?? atDefaultAddress(text)
  );
}

/** A pattern for a text in which the provider chooses the address and each captured variable. */
function openPattern(text: string, names: readonly string[]): string | undefined {
  const pieces = text.split(new RegExp(`[{<](?:${["host", "port", ...names].join("|")})[}>]`));
  return pieces.length > 1 ? pieces.map(quoteRegex).join(".+") : undefined;
}

function requestRules({ filled: { request = {} } }: ExportedContract, lose: Lose): object | undefined {
  const fields = (map: Record<string, unknown> = {}): Rules | undefined =>
    orNothing(
      objectFrom(
        Object.entries(map).flatMap(([name, value]) => {
          if (isObject(value) && value.exist === "false") lose('a matcher with "exist": "false"');
          const pattern =
            isObject(value) && value.exist === "false"
              ? undefined
              : operatorPattern(listOf(value)[0] as Json as string);
          return pattern === undefined ? [] : [[name, regexRule(pattern)] as const];
        }),
      ),
    );
  const loose = ["json_contains", "json_paths", "xpaths", "struct", "any_of", "all_of", "not", "version"].filter(
    (key) => key in request,
  );
  if (
    usesKey(
      [request.cookies, request.forms, request.text, request.method],
      "match",
      "startsWith",
      "endsWith",
      "contain",
      "exist",
    )
  )
    loose.push("an operator on a method, cookie, form or text");
  for (const key of loose) lose(`the request matcher ${key} (one example is kept)`);
  const path = operatorPattern(request.uri);
  return orNothing({
    path: path && regexRule(path),
    query: fields({ ...request.queries, ...request.exact_queries }),
    header: fields(request.headers),
    body: orNothing(bodyRules(request.json_match, lose)),
  });
}

function responseRules(
  { definition: { response = {}, verify = {} }, captures }: ExportedContract,
  lose: Lose,
): object | undefined {
  const body = bodyRules(
    { ...objectFrom(Object.values(verify.capture ?? {}).map((path) => [path, "like"])), ...verify.match },
    lose,
  );
  mapLeaves((response.json ?? null) as Json, (leaf, path) => {
    const pattern = typeof leaf === "string" && path.length > 0 ? openPattern(leaf, captures) : undefined;
    if (pattern !== undefined)
      body[printPath(path)] ??= pattern === ".+" ? { matchers: [{ match: "type" }] } : regexRule(pattern);
    return leaf;
  });
  const header: Rules = {};
  for (const [name, value] of Object.entries(response.headers ?? {})) {
    const pattern = typeof value === "string" ? openPattern(value, captures) : undefined;
    if (pattern !== undefined) header[name] = regexRule(pattern);
  }
  for (const [name, schema] of Object.entries(verify.matchHeaders ?? {})) {
    if (!(isObject(schema) && schema.mediaType)) header[name] = bodyRules({ $: schema }, lose).$ ?? regexRule(".*");
  }
  return orNothing({ header: orNothing(header), body: orNothing(body) });
}

/** A contract as a V3 interaction. */
export function writeInteraction(contract: ExportedContract, lose: Lose): object[] {
  const { description, definition, example } = contract;
  const { response: written = {}, verify = {} } = definition;
  if ("unavailable" in example || verify.skip !== undefined || String(definition.description).startsWith("#")) {
    lose(
      `a contract that is not verified (left out), since ${"unavailable" in example ? example.unavailable : "it is marked so"}`,
    );
    return [];
  }
  const {
    request,
    responses: [response],
  } = example;
  if (!response) return [];
  loseVerify(definition, lose, ["given", "request", "necessity", "match", "matchHeaders", "capture"]);
  if (!verify.necessity && written.json !== undefined) lose("a response that may hold no more keys (Pact allows more)");
  for (const key of ["seq", "cycle", "one_of", "template", "json_template"])
    if (usesKey(written, key)) lose(`${key} (the first answer is kept)`);
  for (const key of ["latency", "version", "sse"]) if (usesKey(written, key)) lose(key);
  if (definition.on) lose("events");
  // A type that the contract does not name is no promise, but Pact needs to know a JSON body as one.
  const isNamed = Object.keys(written.headers ?? {}).some((name) => /^content-type$/i.test(name));
  const headers = response.headers.flatMap(([name, value]): Pair[] =>
    isNamed || !/^content-type$/i.test(name) ? [[name, value]] : isJsonType(value) ? [[name, "application/json"]] : [],
  );
  const query = objectFrom(
    Array.from(
      groupBy(request.queries, ([name]) => name),
      ([name, pairs]) => [name, pairs.map(([, value]) => value)],
    ),
  );
  const states = listOf(verify.given).map((state) => (typeof state === "string" ? { name: state } : state));
  return [
    {
      description,
      providerStates: orNothing(states),
      request: {
        method: request.method,
        path: request.path,
        query: orNothing(query),
        headers: joined(request.headers),
        body: bodyOf(request, lose),
        matchingRules: requestRules(contract, lose),
      },
      response: {
        status: response.status,
        headers: joined(headers),
        body: bodyOf(response, lose),
        matchingRules: responseRules(contract, lose),
      },
    },
  ];
}
