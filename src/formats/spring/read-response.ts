import type { Pair } from "../../http/text.js";
import { type Json, objectAt, objectFrom, stringsIn } from "../../json/value.js";
import type {
  ContractDefinition,
  ResponseDefinition,
  TextDefinition,
  VerifyDefinition,
} from "../../model/definition.js";
import type { RulesDefinition } from "../../model/rule.js";
import { literalPattern, stripAnchors, untrimmedText } from "../literal.js";
import { BODY_KEYS, contentTypeOf, readBody, type SpringBody } from "./body.js";
import { jsonRules } from "./json-rules.js";
import {
  FIELD_MATCHER,
  findFieldPattern,
  readBodyMatchers,
  type SpringBodyMatcher,
  type SpringFieldMatcher,
  warnOfUnusedMatchers,
  wholePattern,
} from "./matchers.js";
import type { YamlSection } from "./section.js";
import { isTemplate, jsonTemplate, jsonWithTemplates, textTemplate } from "./template.js";
import { xmlRules } from "./xml-rules.js";

export const RESPONSE_KEYS = [...BODY_KEYS, "status", "async", "fixedDelayMilliseconds"] as const;

const sentText = (text: string): TextDefinition => (isTemplate(text) ? textTemplate(text) : untrimmedText(text));

/** A header rule sees all Set-Cookie lines joined, so each pattern finds its cookie before it matches the value. */
function cookieRules(cookies: Pair[], matchers: SpringFieldMatcher[]): Json[] {
  const patterns = cookies.map(([name]) => findFieldPattern(matchers, name));
  if (patterns.every((pattern) => pattern === undefined)) return [];
  return cookies.map(([name, value], index) => {
    const pattern = stripAnchors(patterns[index] ?? literalPattern(value));
    return { matches: `(?:.*, )?${literalPattern(name)}=(?=[^;,]*+(?<rest>.*))(?:${pattern})\\k<rest>` };
  });
}

function responseBody(
  body: SpringBody | undefined,
  matchers: SpringBodyMatcher[],
): { parts: ResponseDefinition; match?: RulesDefinition; isJsonText?: boolean } {
  if (!body) return { parts: {}, match: jsonRules({}, matchers) };
  if (body.kind === "xml") return { parts: { text: sentText(body.text) }, match: xmlRules(body.text, matchers) };
  const json = body.kind === "text" && isTemplate(body.text) ? jsonWithTemplates(body.text) : undefined;
  const value = body.kind === "json" ? body.value : json;
  if (value !== undefined) {
    const isJsonText = stringsIn(value).some(isTemplate);
    return {
      parts: isJsonText ? { text: jsonTemplate(value) } : { json: value },
      match: jsonRules(value, matchers),
      isJsonText,
    };
  }
  const matches = wholePattern(matchers);
  return {
    parts: "text" in body ? { text: sentText(body.text) } : { base64: "base64" in body ? body.base64 : undefined },
    match: matches === undefined ? undefined : { $: { matches } },
  };
}

export function readResponse(response: YamlSection<(typeof RESPONSE_KEYS)[number]>): {
  response: ResponseDefinition;
  verify: VerifyDefinition;
} {
  const matchers = response.section("matchers", ["headers", "cookies", "body"]);
  const { parts, match, isJsonText } = responseBody(readBody(response), readBodyMatchers(matchers));
  const headers = response.fields("headers");
  const ofHeaders = matchers.sections("headers", FIELD_MATCHER);
  const rules = headers.flatMap(([name, values]): [string, Json][] => {
    const pattern = findFieldPattern(ofHeaders, name);
    if (pattern === undefined) return [];
    const item = `(?:${stripAnchors(pattern)})`;
    return [[name, { matches: values.length > 1 ? `${item}(?:, ${item})*` : pattern }]];
  });
  const cookies = response.fields("cookies").map(([name, [value = ""]]): Pair => [name, value]);
  const cookieMatchers = matchers.sections("cookies", FIELD_MATCHER);
  warnOfUnusedMatchers(ofHeaders, headers);
  warnOfUnusedMatchers(cookieMatchers, cookies);
  const ofCookies = cookieRules(cookies, cookieMatchers);
  if (ofCookies.length > 0) rules.push(["Set-Cookie", ofCookies]);
  // Cookies are written as headers, since our `cookies` key would add a Path that the provider need not send.
  if (cookies.length > 0) headers.push(["Set-Cookie", cookies.map(([name, value]) => `${name}=${value}`)]);
  if (isJsonText && contentTypeOf(response) === undefined) headers.push(["Content-Type", ["application/json"]]);
  const lines = headers.map(([name, values]) => [name, values.map(sentText)] as const);
  return {
    response: {
      status: response.number("status"),
      headers: objectFrom(lines),
      ...parts,
      latency: response.number("fixedDelayMilliseconds"),
    },
    verify: { match, matchHeaders: rules.length > 0 ? objectFrom(rules) : undefined },
  };
}

export const OUTPUT_MESSAGE_KEYS = [...BODY_KEYS, "sentTo", "assertThat"] as const;

/** Reads an `outputMessage`, whose headers, body and matchers are written as those of a response. */
export function readOutputMessage(
  output: YamlSection<(typeof OUTPUT_MESSAGE_KEYS | typeof RESPONSE_KEYS)[number]>,
): ContractDefinition {
  const { response, verify } = readResponse(output);
  const { text, json, base64 } = response;
  output.command("assertThat");
  const headers = objectAt(output.value("headers"));
  return { message: { channel: output.text("sentTo"), headers, text, json, base64 }, verify };
}
