import { isDeepStrictEqual } from "node:util";
import { type Pair, TRANSPORT_HEADER } from "../../http/text.js";
import { objectFrom } from "../../json/value.js";
import type { RequestDefinition, ValueDefinition } from "../../model/definition.js";
import { exactMatcher, literalPattern } from "../literal.js";
import { rulesBelow } from "./cascade.js";
import { buildSentMessage } from "./examples.js";
import { exactQueries, queryMatcher } from "./fields.js";
import { headerTest } from "./headers.js";
import type { InteractionContext } from "./interaction-context.js";
import type { PactRules } from "./matchers.js";
import type { PactMessage } from "./message.js";
import { bodyMatcher, exactBody } from "./request-body.js";
import { textPattern } from "./text-rules.js";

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
