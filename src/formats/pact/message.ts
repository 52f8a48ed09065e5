import { unlessMalformed } from "../../contract/errors.js";
import { parseJson } from "../../contract/json/parse.js";
import { isObject, type Json } from "../../contract/json/value.js";
import { isJsonType } from "../../http/media-type.js";
import { decodePairs, type Pair, pairsOf, toWire } from "../../http/text.js";
import { cannotHonour, kindOf, type Matcher, type RuleList } from "./rules.js";

/** A request or response as V2, V3 or V4 writes it. */
export interface WrittenMessage {
  method?: string;
  path?: string;
  query?: string | Record<string, string | string[]>;
  status?: number;
  headers?: Record<string, string | string[]>;
  body?: Json;
  matchingRules?: Record<string, unknown>;
  generators?: Record<string, unknown>;
}

export type PactBody =
  | { kind: "empty"; orText?: string }
  | { kind: "json"; value: Json }
  | { kind: "text"; text: string }
  | { kind: "base64"; base64: string };

/** The same in one form. */
export interface Message {
  queries: Pair[];
  headers: Pair[];
  body: PactBody | undefined;
  rules: {
    path?: RuleList;
    query: Record<string, RuleList>;
    header: Record<string, RuleList>;
    body: Record<string, RuleList>;
  };
}

const listOf = (written: unknown): RuleList =>
  isObject(written) && Array.isArray(written.matchers)
    ? (written as unknown as RuleList)
    : { matchers: [written as Matcher] };

function readRules(written: Record<string, unknown> = {}): Message["rules"] {
  const rules: Message["rules"] = {
    query: Object.create(null),
    header: Object.create(null),
    body: Object.create(null),
  };
  for (const [key, value] of Object.entries(written ?? {})) {
    // V2 has one flat map, with keys such as $.body.id and $.headers.Accept.
    const [, category = key, rest] = /^\$\.(body|headers?|query|path)(.*)$/.exec(key) ?? [];
    const name = category.replace(/^headers$/, "header").replace(/^content$/, "body");
    if (name === "path") rules.path = listOf(value);
    else if (name !== "query" && name !== "header" && name !== "body") {
      const [matcher] =
        isObject(value) && Object.keys(value).length === 0
          ? []
          : listOf(isObject(value) && value.$ ? value.$ : value).matchers;
      if (matcher) throw cannotHonour(kindOf(matcher), key);
    } else {
      for (const [path, list] of rest === undefined
        ? Object.entries(value as object)
        : [[`$${rest}`, value] as const]) {
        const field = path
          .replace(/^\$\.?/, "")
          .replace(/^\['(.*)'\]/, "$1")
          .replace(/\[\d+\]$|\[\*\]$/, "");
        rules[name][name === "body" ? path : name === "header" ? field.toLowerCase() : field] = listOf(list);
      }
    }
  }
  return rules;
}

function readBody(written: Json | undefined, contentType: string | undefined, isV4: boolean): PactBody | undefined {
  const wrapped = isV4 && isObject(written) && ("content" in written || "encoded" in written) ? written : undefined;
  const [body, type] = [
    wrapped ? wrapped.content : written,
    (wrapped?.contentType as string | undefined) ?? contentType,
  ];
  if (body === undefined) return undefined;
  if (body === null || body === "")
    return { kind: "empty", orText: body === null ? "null" : isJsonType(type) ? '""' : undefined };
  if (typeof body !== "string") return { kind: "json", value: body };
  const isEncoded = /^(base64|true)$/i.test(String(wrapped?.encoded));
  if (isEncoded && !isJsonType(type)) return { kind: "base64", base64: body };
  const text = isEncoded ? Buffer.from(body, "base64").toString() : body;
  return isJsonType(type)
    ? { kind: "json", value: unlessMalformed(() => parseJson(text)) ?? text }
    : { kind: "text", text };
}

export function readMessage({ query, headers, body, matchingRules }: WrittenMessage, isV4: boolean): Message {
  const lines = Object.entries(headers ?? {}).flatMap(([name, value]): Pair[] =>
    (/^set-cookie$/i.test(name) ? [value].flat() : [[value].flat().join(", ")]).map((line) => [
      name,
      String(line).replace(/\s*\n\s*/g, " "),
    ]),
  );
  return {
    queries: typeof query === "string" ? decodePairs(toWire(query)) : pairsOf(query ?? {}),
    headers: lines,
    body: readBody(body, lines.find(([name]) => /^content-type$/i.test(name))?.[1], isV4),
    rules: readRules(matchingRules),
  };
}
