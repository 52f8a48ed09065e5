import type { Readable } from "node:stream";
import { encode } from "../http/charset.js";
import { compress } from "../http/content-coding.js";
import { printSseEvent } from "../http/event-stream.js";
import { charsetOf } from "../http/media-type.js";
import { oneLine, type Pair, TRANSPORT_HEADER } from "../http/text.js";
import type { Place } from "../json/place.js";
import { printJson } from "../json/print.js";
import type { Json } from "../json/value.js";
import { readFileAt } from "../load/files.js";
import { NO_BYTES } from "../match/request.js";
import type { ConnectionFault } from "../model/definition.js";
import type { SseEvent } from "../model/response-part.js";
import { MocozError } from "../util/errors.js";

export interface ReplyHeader {
  name: string;
  value: string;
  at: Place;
  /** For a header that the mock adds by itself, which a provider need not send. */
  implied?: boolean;
}

export type ReplyPayload =
  /** `written` is inline text before it was trimmed. */
  | { kind: "text"; text: string; written?: string }
  | { kind: "json"; value: Json }
  | { kind: "bytes"; bytes: Buffer }
  | { kind: "file"; path: string; size: number }
  | { kind: "events"; events: readonly SseEvent[] }
  | { kind: "stream"; stream: Readable; length: string | undefined };

export type ReplyBody = ReplyPayload & {
  /** The Content-Type, unless a header gives one. */
  type: string | undefined;
  charset?: string;
  /** Whether the text or bytes are JSON. */
  isJson?: boolean;
  at: Place;
};

/** A rendered response: what the mock sends, and what the verifier expects. */
export interface Reply {
  status: number;
  statusAt: Place;
  headers: ReplyHeader[];
  body?: ReplyBody;
  version?: { value: string; at: Place };
  delayMs: number;
  fault?: ConnectionFault;
}

export const emptyReply = (at: Place): Reply => ({ status: 200, statusAt: at, headers: [], delayMs: 0 });

export const replyHeader = (reply: Reply, name: string): string | undefined =>
  reply.headers.findLast((header) => header.name.toLowerCase() === name)?.value;

/** Adds a header. A Content-Type replaces an earlier one, and framing headers such as Content-Length are ignored. */
export function addHeader(reply: Reply, name: string, value: string, at: Place, implied?: boolean): void {
  if (TRANSPORT_HEADER.test(name) && !(/^connection$/i.test(name) && /^close$/i.test(value))) return;
  const isType = /^content-type$/i.test(name);
  if (isType) reply.headers = reply.headers.filter((header) => !/^content-type$/i.test(header.name));
  reply.headers.push({ name, value: oneLine(value), at, implied: implied || /^connection$/i.test(name) });
}

export function setBody(reply: Reply, body: ReplyBody): void {
  if (reply.body) throw new MocozError(`the response has two bodies, at ${reply.body.at} and ${body.at}`);
  reply.body = body;
}

export const replyContentType = (reply: Reply): string | undefined =>
  replyHeader(reply, "content-type") ?? reply.body?.type;

/** The headers to send, with the body's own type unless the contract gives one. */
export function replyHeaders(reply: Reply): Pair[] {
  const pairs = reply.headers.map(({ name, value }): Pair => [name, value]);
  const type = reply.body?.type;
  return type === undefined || replyHeader(reply, "content-type") !== undefined
    ? pairs
    : [...pairs, ["Content-Type", type]];
}

/** The whole body. Inline text is sent in the charset and content encoding that the headers announce. */
export function replyBytes(reply: Reply): Buffer {
  const { body } = reply;
  if (!body || body.kind === "stream") return NO_BYTES;
  if (body.kind === "bytes") return body.bytes;
  if (body.kind === "file") return readFileAt(body.path, body.path);
  if (body.kind === "events") return Buffer.from(body.events.map(printSseEvent).join(""));
  const text = body.kind === "text" ? body.text : printJson(body.value);
  return compress(
    encode(text, charsetOf(replyContentType(reply)) ?? body.charset),
    replyHeader(reply, "content-encoding"),
  );
}
