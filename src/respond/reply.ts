import type { Readable } from "node:stream";
import type { Json } from "../contract/json/value.js";
import type { SseEvent } from "../contract/model.js";
import type { Place } from "../contract/place.js";

export interface ReplyHeader {
  name: string;
  value: string;
  at: Place;
  /** For a header that the mock adds by itself, which a provider need not send. */
  implied?: boolean;
}

export type Payload =
  /** `written` is inline text before it was trimmed. */
  | { kind: "text"; text: string; written?: string }
  | { kind: "json"; value: Json }
  | { kind: "bytes"; bytes: Buffer }
  | { kind: "file"; path: string; size: number }
  | { kind: "events"; events: readonly SseEvent[] }
  | { kind: "stream"; stream: Readable; length: string | undefined };

export type ReplyBody = Payload & {
  /** The Content-Type, unless a header gives one. */
  type: string | undefined;
  charset?: string;
  /** Text or bytes that stand for a JSON value. */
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
}

export const emptyReply = (at: Place): Reply => ({ status: 200, statusAt: at, headers: [], delayMs: 0 });

export const headerOf = (reply: Reply, name: string): string | undefined =>
  reply.headers.findLast((header) => header.name.toLowerCase() === name)?.value;
