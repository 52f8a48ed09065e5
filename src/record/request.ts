import { exactly } from "../formats/literal.js";
import { mergeRequests } from "../formats/moco/request.js";
import type { RequestDefinition } from "../model/definition.js";
import { draftBody, draftQuery, type Spelling } from "../server/draft.js";
import type { Piece } from "./ledger.js";
import type { Page } from "./page.js";
import { sentHeaders } from "./request-headers.js";
import { sentJson, sentSegments, sentText, spellSent, splitSent, textsIn, valueSentAt } from "./sent-values.js";

/** The request of a recorded contract. */
export interface Asked {
  request: RequestDefinition;
  /** The headers that `verify` sends, but that the mock does not require. */
  offered: Record<string, string>;
  /** The segments of the path, with each id replaced by its variable. */
  segments: string[];
  follows: boolean;
}

const spellingOf = (page: Page): Spelling => ({
  field: (name, value) => sentText(page, name, value),
  json: (json) => sentJson(page, json),
  text: (text) =>
    spellSent(
      page,
      page.splitBody(
        text,
        (path, content) => valueSentAt(page, path, content),
        (rest) => splitSent(page, rest),
      ),
    ),
  bytes: (bytes) => page.bytes(bytes),
});

function addressOf(page: Page, path: string, isExact: boolean): RequestDefinition {
  const { request } = page.exchange;
  const query = draftQuery(request, spellingOf(page), isExact);
  // Unlike most providers, Moco also splits a query at ";". And `check` would take a `uri` with these characters for a
  // mistaken pattern. In both cases `target` is written instead of `uri`.
  const isMisread = request.rawQuery.includes(";") || /[*^[|\\]|\.\+/.test(path);
  const isAsSent = isMisread && !/\{[\w-]+\}/.test(path + JSON.stringify(query));
  return isAsSent ? { target: request.target } : { uri: exactly(path), ...query };
}

/**
 * With `isExact`, the contract allows no other query parameters. That is needed if it would otherwise also match
 * another recorded request, which has more parameters.
 */
export function readAsked(page: Page, isExact: boolean): Asked {
  const { request } = page.exchange;
  const link = page.ledger.find(request.target, ({ role }) => role === "link");
  const pieces = sentSegments(page);
  const written = request.rawPath.split("/");
  const isFixed = (piece: Piece | undefined): boolean => typeof piece === "string" || piece?.role === "constant";
  // These escapes are kept, because the decoded characters have another meaning in a path.
  const keepsEscapes = written.some((segment, index) => isFixed(pieces[index]) && /%(2f|3f|25|23)/i.test(segment));
  const segments = pieces.map((piece, index) => {
    const segment = page.segments[index] ?? "";
    if (typeof piece === "string" || isFixed(piece)) return keepsEscapes ? (written[index] ?? "") : segment;
    return link ? "{}" : spellSent(page, [piece, segment.slice(piece.text.length)]);
  });
  const address = link ? { uri: spellSent(page, [link]) } : addressOf(page, segments.join("/"), isExact);
  const { asked, offered } = sentHeaders(page);
  const parts = [{ method: request.method, ...address }, asked, ...draftBody(request, spellingOf(page))];
  for (const text of textsIn(request)) page.ledger.sent.add(text);
  return { request: mergeRequests(parts), offered, segments, follows: link !== undefined };
}
