import type { Readable } from "node:stream";
import type { Agent, Dispatcher } from "undici";
import { codeOf, MocozError, messageOf } from "../contract/errors.js";
import { libraries } from "../libraries.js";
import { encodeComponent, fromWire, type Pair, pairsOf, pairsToWire } from "../syntax/http-text.js";

export interface Outgoing {
  method: string;
  url: string;
  headers: readonly Pair[];
  body?: Buffer | Readable;
  signal?: AbortSignal;
  /** How long the other side may stay silent before its headers, and within its body. 0 is for ever. */
  silenceMs?: readonly [number, number];
}

export interface Incoming {
  status: number;
  headers: Pair[];
  body: Readable;
  version?: string;
}

export interface TlsTrust {
  insecure?: boolean;
  ca?: string | Buffer;
}

export class TooLargeError extends MocozError {
  override name = "TooLargeError";
}

const CAUSES = new Map([
  ["ECONNREFUSED", "the connection was refused"],
  ["ECONNRESET", "the connection was reset"],
  ["EPIPE", "the connection was reset"],
  ["ENOTFOUND", "the host was not found"],
  ["EAI_AGAIN", "the host was not found"],
  ["UND_ERR_SOCKET", "the connection was closed before the response was complete"],
  ["UND_ERR_RES_CONTENT_LENGTH_MISMATCH", "the connection was closed before the response was complete"],
  ["UND_ERR_CONNECT_TIMEOUT", "connecting timed out"],
  ["UND_ERR_HEADERS_TIMEOUT", "it did not answer in time"],
  ["UND_ERR_BODY_TIMEOUT", "its response stalled"],
]);

/** Why a call failed, in one plain phrase. */
export function plainCause(error: unknown): string {
  const cause = CAUSES.get(codeOf(error) ?? "") ?? messageOf(error).split("\n")[0] ?? "";
  return /CERT|UNABLE_TO_VERIFY/.test(codeOf(error) ?? "")
    ? `${cause} (trust it with --ca, or pass --insecure)`
    : cause;
}

/** A URL's path is sent as it is written, with no dot segment resolved. Only what cannot be sent is encoded. */
export function splitUrl(url: string): { origin: string; path: string } {
  const [, origin, rest = ""] = /^(https?:\/\/[^/?#]+)([^#]*)/i.exec(url) ?? [];
  if (origin === undefined || !URL.canParse(origin)) throw new MocozError(`"${url}" is not an http or https URL`);
  return {
    origin: new URL(origin).origin,
    path: (rest.startsWith("/") ? rest : `/${rest}`).replace(/[^!-~]+/g, encodeComponent),
  };
}

export async function readAll(body: Readable, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > limit) throw new TooLargeError(`the response is larger than ${limit} bytes (--max-response-size)`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Calls to other servers. It follows no redirect, and its connections end with it. */
export class HttpClient {
  #agent: Agent | undefined;

  constructor(readonly trust: TlsTrust = {}) {}

  get dispatcher(): Dispatcher {
    this.#agent ??= new (libraries.undici().Agent)({
      connect: { rejectUnauthorized: !this.trust.insecure, ca: this.trust.ca },
    });
    return this.#agent;
  }

  async send({
    method,
    url,
    headers,
    body,
    signal,
    silenceMs: [headersTimeout, bodyTimeout] = [0, 0],
  }: Outgoing): Promise<Incoming> {
    const response = await this.dispatcher.request({
      ...splitUrl(url),
      method,
      headers: pairsToWire(headers),
      body,
      signal,
      headersTimeout,
      bodyTimeout,
    });
    // Its reader sees any error. Without a listener, one that comes before or after the reading would end the process.
    response.body.on("error", () => {});
    return {
      status: response.statusCode,
      headers: pairsOf(response.headers).map(([name, value]) => [name, fromWire(value)]),
      body: response.body,
    };
  }

  async close(): Promise<void> {
    const agent = this.#agent;
    this.#agent = undefined;
    await agent?.destroy();
  }
}
