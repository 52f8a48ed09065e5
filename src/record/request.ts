import { exactMatcher } from "../formats/literal.js";
import { mergeRequests } from "../formats/moco/request.js";
import type { RequestDefinition } from "../model/definition.js";
import { draftBody, draftGraphql, draftQuery, type ValueWriter } from "../server/draft-contract.js";
import type { ExchangeContext } from "./exchange-context.js";
import type { RecordedPiece } from "./recorded-values.js";
import { recordRequestHeaders } from "./request-headers.js";
import {
  findOrAddValue,
  printWithVariables,
  recordField,
  recordJson,
  recordPathSegments,
  splitRequestText,
  textsIn,
} from "./request-values.js";

/** The request of a recorded contract. */
export interface RecordedRequest {
  request: RequestDefinition;
  /** The headers that `verify` sends, but that the mock does not require. */
  optionalHeaders: Record<string, string>;
  /** The segments of the path, with each id replaced by its variable. */
  segments: string[];
  followsLink: boolean;
}

const requestWriter = (context: ExchangeContext): ValueWriter => ({
  field: (name, value) => recordField(context, name, value),
  json: (json) => recordJson(context, json),
  text: (text) =>
    printWithVariables(
      context,
      context.splitBody(
        text,
        (path, content) => findOrAddValue(context, path, content),
        (rest) => splitRequestText(context, rest),
      ),
    ),
  bytes: (bytes) => context.bytes(bytes),
});

function recordTarget(context: ExchangeContext, path: string, isExact: boolean): RequestDefinition {
  const { request } = context.exchange;
  const query = draftQuery(request, requestWriter(context), isExact);
  // Unlike most providers, Moco also splits a query at ";". And `check` would take a `uri` with these characters for a
  // mistaken pattern. In both cases `target` is written instead of `uri`.
  const isMisread = request.rawQuery.includes(";") || /[*^[|\\]|\.\+/.test(path);
  const isAsSent = isMisread && !/\{[\w-]+\}/.test(path + JSON.stringify(query));
  return isAsSent ? { target: request.target } : { uri: exactMatcher(path), ...query };
}

/**
 * With `isExact`, the contract allows no other query parameters. That is needed if it would otherwise also match
 * another recorded request, which has more parameters.
 */
export function recordRequest(context: ExchangeContext, isExact: boolean): RecordedRequest {
  const { request } = context.exchange;
  const link = context.values.find(request.target, ({ role }) => role === "link");
  const pieces = recordPathSegments(context);
  const written = request.rawPath.split("/");
  const isFixed = (piece: RecordedPiece | undefined): boolean =>
    typeof piece === "string" || piece?.role === "constant";
  // These escapes are kept, because the decoded characters have another meaning in a path.
  const keepsEscapes = written.some((segment, index) => isFixed(pieces[index]) && /%(2f|3f|25|23)/i.test(segment));
  const segments = pieces.map((piece, index) => {
    const segment = context.segments[index] ?? "";
    if (typeof piece === "string" || isFixed(piece)) return keepsEscapes ? (written[index] ?? "") : segment;
    return link ? "{}" : printWithVariables(context, [piece, segment.slice(piece.text.length)]);
  });
  const graphql = link ? undefined : draftGraphql(request, requestWriter(context));
  const address = (): RequestDefinition =>
    link ? { uri: printWithVariables(context, [link]) } : recordTarget(context, segments.join("/"), isExact);
  const line = graphql ? { uri: exactMatcher(segments.join("/")) } : { method: request.method, ...address() };
  const { required, optional: optionalHeaders } = recordRequestHeaders(context);
  const parts = [line, required, ...(graphql ? [graphql] : draftBody(request, requestWriter(context)))];
  for (const text of textsIn(request)) context.values.sent.add(text);
  return { request: mergeRequests(parts), optionalHeaders, segments, followsLink: link !== undefined };
}
