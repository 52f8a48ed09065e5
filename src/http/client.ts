import { Readable } from "node:stream";
import type { Agent, Dispatcher } from "undici";
import { codeOf, MocozError, messageOf } from "../contract/errors.js";
import { lazy } from "../contract/lazy.js";
import { encodeComponent, fromWire, type Pair, pairsOf, pairsToWire } from "./text.js";

// The agent alone: undici's index takes three times as long to load, and takes over the process's own fetch.
const undiciAgent = lazy<typeof import("undici").Agent>("undici/lib/dispatcher/agent.js");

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

export interface Whole {
  status: number;
  headers: Pair[];
  bytes: Buffer;
  version?: string;
}

/** A call under way. */
export interface Pending<T> {
  done: Promise<T>;
  abort(reason: Error): void;
}

interface Receiver {
  head(status: number, headers: Pair[], flow: Dispatcher.DispatchController): void;
  data(chunk: Buffer, flow: Dispatcher.DispatchController): void;
  end(): void;
  fail(error: Error): void;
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

let lastOrigin = { written: "", parsed: "" };

/** A URL's path is sent as it is written, with no dot segment resolved. Only what cannot be sent is encoded. */
export function splitUrl(url: string): { origin: string; path: string } {
  const parts = /^(https?:\/\/[^/?#]+)([^#]*)/i.exec(url);
  const written = parts?.[1];
  const rest = parts?.[2] ?? "";
  if (written !== lastOrigin.written) {
    if (written === undefined || !URL.canParse(written)) throw new MocozError(`"${url}" is not an http or https URL`);
    lastOrigin = { written, parsed: new URL(written).origin };
  }
  const path = rest.startsWith("/") ? rest : `/${rest}`;
  return { origin: lastOrigin.parsed, path: /[^!-~]/.test(path) ? path.replace(/[^!-~]+/g, encodeComponent) : path };
}

const tooLarge = (limit: number): TooLargeError =>
  new TooLargeError(`the response is larger than ${limit} bytes (--max-response-size)`);

export async function readAll(body: Readable, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > limit) throw tooLarge(limit);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Calls to other servers. It follows no redirect, and its connections end with it. */
export class HttpClient {
  #agent: Agent | undefined;

  constructor(readonly trust: TlsTrust = {}) {}

  get dispatcher(): Dispatcher {
    this.#agent ??= new (undiciAgent())({
      connect: { rejectUnauthorized: !this.trust.insecure, ca: this.trust.ca },
    });
    return this.#agent;
  }

  /** Gives the function that aborts the call. */
  #dispatch({ method, url, headers, body, silenceMs }: Outgoing, receiver: Receiver): (reason: Error) => void {
    const { origin, path } = splitUrl(url);
    let flow: Dispatcher.DispatchController | undefined;
    let aborted: Error | undefined;
    const headersTimeout = silenceMs?.[0] ?? 0;
    const bodyTimeout = silenceMs?.[1] ?? 0;
    this.dispatcher.dispatch(
      { origin, path, method, headers: pairsToWire(headers), body, headersTimeout, bodyTimeout },
      {
        onRequestStart(controller) {
          flow = controller;
          if (aborted) controller.abort(aborted);
        },
        onResponseStart(controller, status, fields) {
          if (status < 200) return;
          const pairs = pairsOf(fields).map((pair): Pair => [pair[0], fromWire(pair[1])]);
          receiver.head(status, pairs, controller);
        },
        onResponseData: (controller, chunk) => receiver.data(chunk, controller),
        onResponseEnd: receiver.end,
        onResponseError: (_, error) => receiver.fail(error),
      },
    );
    return (reason) => {
      aborted = reason;
      // While it is still connecting, undici has nothing to abort yet.
      if (flow) flow.abort(reason);
      else receiver.fail(reason);
    };
  }

  /** The response as soon as its head has come, with its body as a stream. */
  send(outgoing: Outgoing): Promise<Incoming> {
    const { signal } = outgoing;
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      let body: Readable | undefined;
      let isOver = false;
      const leave = (): void => abort(signal?.reason);
      const finish = (): void => {
        isOver = true;
        signal?.removeEventListener("abort", leave);
      };
      const abort = this.#dispatch(outgoing, {
        head(status, headers, flow) {
          body = new Readable({
            highWaterMark: 64 * 1024,
            read: () => void (isOver || flow.resume()),
            destroy(error, done) {
              if (!isOver) flow.abort(error ?? new Error("its reader left"));
              done(error);
            },
          });
          // Its reader sees any error. Without a listener, one before or after the reading would end the process.
          resolve({ status, headers, body: body.on("error", () => {}) });
        },
        data: (chunk, flow) => void (body?.push(chunk) || flow.pause()),
        end() {
          finish();
          body?.push(null);
        },
        fail(error) {
          finish();
          if (outgoing.body instanceof Readable) outgoing.body.on("error", () => {}).destroy();
          if (body) body.destroy(error);
          else reject(error);
        },
      });
      if (!isOver) signal?.addEventListener("abort", leave);
    });
  }

  /** The whole response in memory. It costs half of what a stream and a signal do. */
  collect(outgoing: Outgoing, limit: number): Pending<Whole> {
    let abort: (reason: Error) => void = () => {};
    const done = new Promise<Whole>((resolve, reject) => {
      const chunks: Buffer[] = [];
      let status = 0;
      let headers: Pair[] = [];
      let size = 0;
      abort = this.#dispatch(outgoing, {
        head(code, pairs) {
          status = code;
          headers = pairs;
        },
        data(chunk, flow) {
          size += chunk.length;
          if (size > limit) flow.abort(tooLarge(limit));
          else chunks.push(chunk);
        },
        end: () => resolve({ status, headers, bytes: Buffer.concat(chunks, size) }),
        fail: reject,
      });
    });
    return { done, abort };
  }

  async close(): Promise<void> {
    const agent = this.#agent;
    this.#agent = undefined;
    await agent?.destroy();
  }
}
