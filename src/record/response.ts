import { untrimmedText } from "../formats/literal.js";
import { decodeExactly, withoutBom } from "../http/charset.js";
import { parseSse } from "../http/event-stream.js";
import { charsetOf, parseMediaType } from "../http/media-type.js";
import { headerValues } from "../http/text.js";
import { parseJson } from "../json/parse.js";
import { type Json, type JsonKey, objectFrom } from "../json/value.js";
import type { ResponseDefinition, SseEventDefinition, VerifyDefinition } from "../model/definition.js";
import { isCredential, isIdKey, lastKey } from "../model/value-heuristics.js";
import { tryParse } from "../util/errors.js";
import { isRead } from "./exchange.js";
import type { ExchangeContext } from "./exchange-context.js";
import { printPieces, type RecordedPiece, type RecordedValue, valuesIn, WORD } from "./recorded-values.js";
import { idVariableName, resourceOfKey } from "./resource-names.js";
import { recordResponseHeaders } from "./response-headers.js";
import { RecordedJsonBody } from "./response-json.js";

export interface RecordedResponse {
  response: ResponseDefinition;
  verify: VerifyDefinition;
  /** The JSON body without the values that may differ from call to call. */
  stableJson?: Json;
}

function tryParseStructure(text: string): Json | undefined {
  const json = /^\s*[[{]/.test(text) ? tryParse(() => parseJson(text)) : undefined;
  return typeof json === "object" ? json : undefined;
}

/**
 * Splits a text body at its values. Text can have no rules, so each value becomes a variable. Only tokens and the ids
 * in XML are recognised as new values.
 */
function textPieces(context: ExchangeContext, text: string): RecordedPiece[] {
  const { values, exchange, resource: subject } = context;
  for (const word of new Set([text.trim(), ...(text.match(WORD) ?? [])]))
    if (context.isToken(word) && !values.findSecret(word)) context.add("token", word, "token");
  const at = (path: JsonKey[], content: string): RecordedValue | undefined => {
    const key = lastKey(path);
    const known = values.findAt(path, content, subject);
    if (known) return known;
    if (isCredential([key], content)) return context.add("token", content, key);
    const kind = resourceOfKey(path, subject);
    return isIdKey(key) && !isRead(exchange) ? context.add("id", content, idVariableName(kind), kind) : undefined;
  };
  const whole = values.findSecret(text.trim());
  const pieces = whole
    ? text.split(whole.text).flatMap((part, index) => (index > 0 ? [whole, part] : [part]))
    : context.splitBody(text.replaceAll(context.session.target.origin, "http://{host}:{port}"), at);
  for (const value of valuesIn(pieces)) if (value.role !== "constant") values.makeVariable(value);
  return pieces;
}

/** Reads the values in a response. Returns a function that writes the response once all exchanges are read. */
export function recordResponse(context: ExchangeContext): () => RecordedResponse {
  const { status, headers, body } = context.exchange;
  const contentType = headerValues(headers, "content-type")[0];
  const { type } = parseMediaType(contentType ?? "");
  const decoded = decodeExactly(body, charsetOf(contentType));
  const text = decoded?.includes("\0") ? undefined : decoded;
  const events = type === "text/event-stream" ? parseSse(text ?? "", "stream") : undefined;
  const structure = events
    ? events.map((event) => ({ ...event, data: tryParseStructure(event.data) ?? event.data }))
    : tryParseStructure(withoutBom(text ?? ""));
  const json = structure === undefined ? undefined : new RecordedJsonBody(context, structure);
  const writeHeaders = recordResponseHeaders(context, json !== undefined && type === "application/json");
  json?.split();
  const pieces = json || !text ? [] : textPieces(context, text);
  const bytes = text === undefined ? context.bytes(body) : {};

  return () => {
    const head = { status, headers: writeHeaders() };
    if (!json) {
      const made = valuesIn(pieces).filter(
        (value) => context.newValues.has(value) && (value.role === "token" || value.role === "id"),
      );
      const capture = Object.fromEntries(made.map((value) => [context.values.makeVariable(value), "$"]));
      const content = text ? { text: untrimmedText(printPieces(pieces)) } : bytes;
      return { response: { ...head, ...content }, verify: made.length > 0 ? { capture } : {} };
    }
    const { json: written, match, capture, stableJson } = json.write();
    return {
      response: { ...head, ...(events ? { sse: written as SseEventDefinition[] } : { json: written }) },
      stableJson,
      verify: {
        ...(match.size > 0 && { match: objectFrom([...match]) }),
        ...(capture.size > 0 && { capture: objectFrom([...capture]) }),
      },
    };
  };
}
