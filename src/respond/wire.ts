import { encode } from "../http/charset.js";
import { compress } from "../http/content-coding.js";
import { printSseEvent } from "../http/event-stream.js";
import { charsetOf } from "../http/media-type.js";
import type { Pair } from "../http/text.js";
import { printJson } from "../json/print.js";
import { readFileAt } from "../load/files.js";
import { NO_BYTES } from "../match/request.js";
import { type Reply, replyHeader } from "./reply.js";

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
