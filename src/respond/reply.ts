import type { Readable } from "node:stream";
import { oneLine, TRANSPORT_HEADER } from "../http/text.js";
import type { Place } from "../json/place.js";
import type { Json } from "../json/value.js";
import type { SseEvent } from "../model/contract.js";
import type { ConnectionFault } from "../model/definition.js";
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
