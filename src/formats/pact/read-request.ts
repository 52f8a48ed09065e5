import { isDeepStrictEqual } from "node:util";
import { type FormPart, readMultipart } from "../../http/multipart.js";
import { decodePairs, type Pair, TRANSPORT_HEADER, toWire } from "../../http/text.js";
import { objectFrom } from "../../json/value.js";
import type { RequestDefinition, UploadDefinition, ValueDefinition } from "../../model/definition.js";
import { groupValues } from "../../util/collections.js";
import { exactMatcher, literalPattern, toJsonKey } from "../literal.js";
import type { PactBody } from "./body.js";
import { findMatcher, rulesBelow } from "./cascade.js";
import { buildSentMessage } from "./examples.js";
import { exactQueries, formConditions, formMatcher, queryMatcher } from "./fields.js";
import type { InteractionContext } from "./interaction-context.js";
import { jsonRules } from "./json-rules.js";
import type { PactRules } from "./matchers.js";
import type { PactMessage } from "./message.js";
import { headerTest, textPattern, wholePattern } from "./text-rules.js";
import { xmlRules } from "./xml.js";

/** Pact compares a file's content, and not its name. */
function fileMatcher({ bytes }: FormPart, rules: PactRules): UploadDefinition {
  const type = findMatcher(rules, "contentType")?.type;
  if (type !== undefined) return type === "application/octet-stream" ? {} : { contentType: { mediaType: type } };
  return rules.isEmpty ? { base64: bytes.toString("base64") } : {};
}

/** Whether a part has rules that we cannot express: paths into the part, or a test of a file's text. */
function isUnchecked({ filename }: FormPart, rules: PactRules): boolean {
  const isByType = findMatcher(rules, "contentType") ?? findMatcher(rules, "type");
  return rules.hasDeeperPaths || (filename !== undefined && !rules.isEmpty && !isByType);
}

function multipartMatcher(parts: FormPart[], rules: PactRules, context: InteractionContext): RequestDefinition {
  const files: FormPart[] = [];
  const fields: Pair[] = [];
  const present: RequestDefinition[] = [];
  for (const part of parts) {
    const acceptsAnything = isUnchecked(part, rulesBelow(rules, part.name));
    if (acceptsAnything)
      context.warn(`the mock takes any content in the part "${part.name}"`, ["request", "matchingRules"]);
    if (part.filename !== undefined) files.push(part);
    else if (acceptsAnything) present.push({ forms: { [part.name]: { exist: "true" } } });
    else fields.push([part.name, part.bytes.toString()]);
  }
  const uploads = groupValues(files.map((part) => [part.name, fileMatcher(part, rulesBelow(rules, part.name))]));
  return { files: objectFrom(uploads), all_of: [...formConditions(groupValues(fields), rules), ...present] };
}

/** A matcher for exactly this body. */
function exactBody(body: PactBody): RequestDefinition {
  if (body.kind === "empty") return { text: { exist: "false" } };
  if (body.kind === "json") return { json: toJsonKey(body.value) };
  if (body.kind === "xml") return { xml: body.text };
  return "bytes" in body ? { base64: body.bytes.toString("base64") } : { text: exactMatcher(body.text) };
}

interface PactBodyMatcher {
  matcher: RequestDefinition;
  /** Whether the verifier can derive the body to send from the matcher. */
  containsExample: boolean;
}

function bodyMatcher(body: PactBody, rules: PactRules, context: InteractionContext): PactBodyMatcher {
  const exact = exactBody(body);
  const whole = (matcher: RequestDefinition): PactBodyMatcher => ({ matcher, containsExample: true });
  const loose = (matcher: RequestDefinition): PactBodyMatcher => ({ matcher, containsExample: false });
  if (body.kind === "empty") return whole(body.orText ? { any_of: [exact, { text: body.orText }] } : exact);
  if (body.kind === "json") return whole({ ...exact, json_match: jsonRules(body.value, rules, false) });
  const match = wholePattern(body, rules);
  if (match !== undefined) return loose({ text: { match } });
  if (body.kind === "xml") return whole({ ...exact, xml_match: xmlRules(body.text, rules, false) });
  if (body.kind === "form") return loose(formMatcher(groupValues(decodePairs(toWire(body.text))), rules));
  const parts = body.kind === "multipart" ? readMultipart(body.bytes, body.contentType) : [];
  return parts.length > 0 ? loose(multipartMatcher(parts, rules, context)) : whole(exact);
}

function pathMatcher(path: string, rules: PactRules): ValueDefinition {
  const match = textPattern(rules, path);
  if (match !== undefined) return { match };
  return path.startsWith("/") ? exactMatcher(path) : { match: literalPattern(path) };
}

function headerMatcher(header: Pair, rules: PactRules): ValueDefinition {
  const test = headerTest(header, rules);
  return test && "matches" in test ? { match: test.matches } : (test ?? header[1]);
}

const endToEndHeaders = ({ headers }: PactMessage): Pair[] => headers.filter(([name]) => !TRANSPORT_HEADER.test(name));

/** Returns the matcher for the mock, and as `sent` the values that the verifier cannot derive from that matcher. */
export function readRequest(
  example: PactMessage,
  context: InteractionContext,
): { request: RequestDefinition; sent?: RequestDefinition } {
  const { method, path, body, rules } = example;
  const message = buildSentMessage(example, true, context);
  const uri = pathMatcher(path, rulesBelow(rules, "path"));
  const query = queryMatcher(example.query, rulesBelow(rules, "query"));
  const headers = objectFrom(endToEndHeaders(example).map((header) => [header[0], headerMatcher(header, rules)]));
  const { matcher, containsExample } = body
    ? bodyMatcher(body, rulesBelow(rules, "body"), context)
    : { matcher: {}, containsExample: true };
  const conditions = [...(query.all_of ?? []), ...(matcher.all_of ?? [])];

  const sent: RequestDefinition = {};
  if (message.path.startsWith("/") && uri !== message.path) sent.uri = exactMatcher(message.path);
  const queries = exactQueries(message.query);
  if (!isDeepStrictEqual(queries, query.exact_queries)) sent.exact_queries = queries;
  const isInMatcher = ([name, value]: Pair): boolean =>
    headers[name] === value || isDeepStrictEqual(headers[name], { mediaType: value });
  const others = endToEndHeaders(message).filter((header) => !isInMatcher(header));
  if (others.length > 0) sent.headers = objectFrom(others);
  if (message.body && !(containsExample && isDeepStrictEqual(message.body, body)))
    Object.assign(sent, exactBody(message.body));
  return {
    request: { method, uri, ...query, headers, ...matcher, all_of: conditions.length > 0 ? conditions : undefined },
    sent: Object.keys(sent).length > 0 ? sent : undefined,
  };
}
