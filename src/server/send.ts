import fs from "node:fs";
import type { ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { pipeline } from "node:stream/promises";
import { printSseEvent } from "../http/event-stream.js";
import { pause } from "../http/pause.js";
import { hasNoBody, type Pair, pairsToWire } from "../http/text.js";
import type { ConnectionFault } from "../model/definition.js";
import { type Reply, replyBytes, replyHeaders } from "../respond/reply.js";
import type { CachedReply } from "./mock-route.js";

/** No HTTP parser takes these for the start of a response. */
const GARBAGE = Buffer.from("\x00\xff\x13\x37 not http \xfe\x01\r\n\r\n", "latin1");

export const firstHalf = (body: Buffer): Buffer => body.subarray(0, body.length >> 1);

/** Breaks a connection in the given way. `sent` is what the fault "cut" sends before it closes. */
export function failConnection(socket: Socket, fault: ConnectionFault, sent: Buffer): void {
  if (fault === "hang") return;
  // Node can send a reset on a plain connection only.
  if (fault === "reset") return void ("encrypted" in socket ? socket.destroy() : socket.resetAndDestroy());
  socket.end({ empty: "", garbage: GARBAGE, cut: sent }[fault]);
}

const MAX_CACHED_BYTES = 256 * 1024;

function writeHead(
  response: ServerResponse,
  status: number,
  headers: readonly Pair[],
  length: number | string | undefined,
  version?: string,
): void {
  const isHttp10 = (version ?? `HTTP/${response.req.httpVersion}`) === "HTTP/1.0";
  if (isHttp10) response.useChunkedEncodingByDefault = false;
  response.writeHead(status, pairsToWire(withContentLength(status, headers, length)));
  // Node has no option for the version in the status line, so the head that it has just built is amended.
  const built = response as ServerResponse & { _header: string };
  if (isHttp10) built._header = built._header.replace("HTTP/1.1", "HTTP/1.0");
}

const withContentLength = (
  status: number,
  headers: readonly Pair[],
  length: number | string | undefined,
): readonly Pair[] =>
  length === undefined || hasNoBody("GET", status) ? headers : [...headers, ["Content-Length", String(length)]];

export function cacheReply(reply: Reply): CachedReply | null {
  const bytes = replyBytes(reply);
  if (bytes.length > MAX_CACHED_BYTES) return null;
  return {
    reply,
    headers: pairsToWire(withContentLength(reply.status, replyHeaders(reply), bytes.length)),
    body: bytes.toString("latin1"),
  };
}

/** Sends a response that comes from no contract, such as an error message or the admin API's. */
export function sendPlain(
  response: ServerResponse,
  status: number,
  body: string | Buffer,
  headers: readonly Pair[] = [],
): void {
  const typed = body === "" || headers.some(([name]) => name === "Content-Type");
  const own: Pair[] = typed ? [] : [["Content-Type", "text/plain; charset=utf-8"]];
  const bytes = Buffer.from(body);
  writeHead(response, status, [...headers, ...own, ["X-Content-Type-Options", "nosniff"]], bytes.length);
  response.end(bytes);
}

/** Sends a rendered response. `disconnected` gives a signal that aborts when the client has gone. */
export async function sendReply(
  response: ServerResponse,
  reply: Reply,
  extra: readonly Pair[],
  disconnected: () => AbortSignal,
): Promise<void> {
  const { status, body } = reply;
  if (reply.delayMs > 0 && !(await pause(reply.delayMs, disconnected()))) return;
  const head = (length: number | string | undefined, more: Pair[] = []): void =>
    writeHead(response, status, [...replyHeaders(reply), ...extra, ...more], length, reply.version?.value);
  const isEmpty = hasNoBody(response.req.method ?? "", status);
  if (reply.fault) {
    if (body?.kind === "stream") body.stream.destroy();
    const bytes = replyBytes(reply);
    // The fault "cut" sends half of the announced body. If there is no body, it sends half of the head.
    const hasBody = !isEmpty && bytes.length > 0;
    if (reply.fault === "cut" && hasBody) {
      head(bytes.length);
      response.flushHeaders();
    }
    const sent = hasBody ? firstHalf(bytes) : Buffer.from(`HTTP/1.1 ${status} \r\nContent-`);
    failConnection(response.req.socket, reply.fault, sent);
  } else if (body?.kind === "events") {
    head(undefined, [["Connection", "close"]]);
    for (const event of isEmpty ? [] : body.events) {
      response.write(Buffer.from(printSseEvent(event)));
      if (!(await pause(event.delayMs ?? 0, disconnected()))) return;
    }
    response.end();
  } else if (body?.kind === "stream") {
    head(body.length);
    if (body.length === undefined) response.flushHeaders();
    await pipeline(body.stream, response);
  } else if (body?.kind === "file") {
    head(body.size);
    // The length is already announced, so a file that shrinks meanwhile must cut the connection.
    response.strictContentLength = !isEmpty;
    if (isEmpty) response.end();
    else await pipeline(fs.createReadStream(body.path, { end: body.size - 1 }), response);
  } else {
    const bytes = replyBytes(reply);
    head(bytes.length);
    response.end(bytes);
  }
}
