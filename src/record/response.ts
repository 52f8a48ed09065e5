import { verbatim } from "../formats/literal.js";
import { decodeExactly, withoutBom } from "../http/charset.js";
import { parseSse } from "../http/event-stream.js";
import { charsetOf, parseMediaType } from "../http/media-type.js";
import { headerValues } from "../http/text.js";
import { parseJson } from "../json/parse.js";
import { type Json, type Key, objectFrom } from "../json/value.js";
import type { ResponseDefinition, SseEventDefinition, VerifyDefinition } from "../model/definition.js";
import { unlessMalformed } from "../util/errors.js";
import { isRead } from "./exchange.js";
import { type Piece, spell, type Value, valuesIn, WORD } from "./ledger.js";
import { idName, isIdKey, kindAt, lastKey } from "./nouns.js";
import type { Page } from "./page.js";
import { readHeaders } from "./response-headers.js";
import { JsonAnswer } from "./response-json.js";
import { isCredential } from "./signs.js";

export interface Answered {
  response: ResponseDefinition;
  verify: VerifyDefinition;
  /** The JSON body without the values that may differ from call to call. */
  essence?: Json;
}

function structureIn(text: string): Json | undefined {
  const json = /^\s*[[{]/.test(text) ? unlessMalformed(() => parseJson(text)) : undefined;
  return typeof json === "object" ? json : undefined;
}

/**
 * Splits a text body at its values. Text can have no rules, so each value becomes a variable. Only tokens and the ids
 * in XML are recognised as new values.
 */
function textPieces(page: Page, text: string): Piece[] {
  const { ledger, exchange, subject } = page;
  for (const word of new Set([text.trim(), ...(text.match(WORD) ?? [])]))
    if (page.isToken(word) && !ledger.findSecret(word)) page.add("token", word, "token");
  const at = (path: Key[], content: string): Value | undefined => {
    const key = lastKey(path);
    const known = ledger.findAt(path, content, subject);
    if (known) return known;
    if (isCredential([key], content)) return page.add("token", content, key);
    const kind = kindAt(path, subject);
    return isIdKey(key) && !isRead(exchange) ? page.add("id", content, idName(kind), kind) : undefined;
  };
  const whole = ledger.findSecret(text.trim());
  const pieces = whole
    ? text.split(whole.text).flatMap((part, index) => (index > 0 ? [whole, part] : [part]))
    : page.splitBody(text.replaceAll(page.session.target.origin, "http://{host}:{port}"), at);
  for (const value of valuesIn(pieces)) if (value.role !== "constant") ledger.use(value);
  return pieces;
}

/**
 * Reads the values in a response. Returns a function that writes the response, to be called after the whole session has
 * been read.
 */
export function readAnswered(page: Page): () => Answered {
  const { status, headers, body } = page.exchange;
  const contentType = headerValues(headers, "content-type")[0];
  const { type } = parseMediaType(contentType ?? "");
  const decoded = decodeExactly(body, charsetOf(contentType));
  const text = decoded?.includes("\0") ? undefined : decoded;
  const events = type === "text/event-stream" ? parseSse(text ?? "", "stream") : undefined;
  const structure = events
    ? events.map((event) => ({ ...event, data: structureIn(event.data) ?? event.data }))
    : structureIn(withoutBom(text ?? ""));
  const json = structure === undefined ? undefined : new JsonAnswer(page, structure);
  const writeHeaders = readHeaders(page, json !== undefined && type === "application/json");
  json?.split();
  const pieces = json || !text ? [] : textPieces(page, text);
  const bytes = text === undefined ? page.bytes(body) : {};

  return () => {
    const head = { status, headers: writeHeaders() };
    if (!json) {
      const made = valuesIn(pieces).filter(
        (value) => page.born.has(value) && (value.role === "token" || value.role === "id"),
      );
      const capture = Object.fromEntries(made.map((value) => [page.ledger.use(value), "$"]));
      const content = text ? { text: verbatim(spell(pieces)) } : bytes;
      return { response: { ...head, ...content }, verify: made.length > 0 ? { capture } : {} };
    }
    const { json: written, match, capture, essence } = json.write();
    return {
      response: { ...head, ...(events ? { sse: written as SseEventDefinition[] } : { json: written }) },
      essence,
      verify: {
        ...(match.size > 0 && { match: objectFrom([...match]) }),
        ...(capture.size > 0 && { capture: objectFrom([...capture]) }),
      },
    };
  };
}
