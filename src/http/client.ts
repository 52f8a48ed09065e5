import { Readable } from "node:stream";
import { memoize } from "../util/collections.js";
import { errorCode, errorMessage, MocozError } from "../util/errors.js";
import { HttpCall, type OutgoingRequest, type ResponseReceiver } from "./call.js";
import { ConnectionPool, MAX_HEADER_BYTES, type SocketSettings } from "./connections.js";
import { blameProxy, type ForwardProxy, findProxy, throughProxy } from "./env-proxy.js";
import { encodeComponent, type Pair } from "./text.js";

export interface StreamedResponse {
  status: number;
  headers: Pair[];
  body: Readable;
  version?: string;
}

export interface BufferedResponse {
  status: number;
  headers: Pair[];
  bytes: Buffer;
  version?: string;
}

/** A call under way. */
export interface PendingCall<T> {
  done: Promise<T>;
  abort(reason: Error): void;
}

export class TooLargeError extends MocozError {
  override name = "TooLargeError";
}

const HEADERS_TOO_LARGE = `its headers are larger than ${MAX_HEADER_BYTES / 1024} KiB`;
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
  ["UND_ERR_HEADERS_OVERFLOW", HEADERS_TOO_LARGE],
  ["HPE_HEADER_OVERFLOW", HEADERS_TOO_LARGE],
  ["ERR_SSL_WRONG_VERSION_NUMBER", "it does not speak HTTPS"],
]);
const REFUSED_CERTIFICATE = /ALERT_(HANDSHAKE_FAILURE|UNKNOWN_CA|.*CERTIFICATE)/;

/** Why a call failed, in one plain phrase. */
export function describeCallError(error: unknown): string {
  const code = errorCode(error) ?? "";
  if (REFUSED_CERTIFICATE.test(code))
    return "it refused the TLS handshake, and may want a client certificate that it trusts (--client-cert)";
  const cause = CAUSES.get(code) ?? errorMessage(error).split("\n")[0] ?? "";
  return /CERT|UNABLE_TO_VERIFY/.test(code) ? `${cause} (trust it with --ca, or pass --insecure)` : cause;
}

let lastOrigin = { written: "", parsed: "" };

/** Splits a URL without normalising it: `..` stays in the path, and only characters that cannot be sent are encoded. */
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

interface ClientOptions {
  insecure?: boolean;
  /** Whether to honour HTTP_PROXY, HTTPS_PROXY and NO_PROXY. */
  useEnvProxy?: boolean;
}

/** The HTTP client of the verifier and the proxy. It follows no redirects, and `close` ends its connections. */
export class HttpClient {
  #connections: ConnectionPool | undefined;
  readonly settings: SocketSettings;
  readonly proxyFor: (origin: string) => ForwardProxy | undefined;

  constructor({ insecure, useEnvProxy, ...settings }: SocketSettings & ClientOptions = {}) {
    this.settings = { rejectUnauthorized: !insecure, ...settings };
    this.proxyFor = useEnvProxy ? memoize((origin) => findProxy(origin, process.env), 100) : () => undefined;
  }

  /** Loads undici now, so that the first call does not pay for it. */
  prepare(): ConnectionPool {
    this.#connections ??= new ConnectionPool(this.settings, this.proxyFor);
    return this.#connections;
  }

  #call(outgoing: OutgoingRequest, receiver: ResponseReceiver): HttpCall {
    const address = splitUrl(outgoing.url);
    const proxy = this.proxyFor(address.origin);
    if (!proxy) return new HttpCall(this.prepare(), address, outgoing, receiver).start();
    // An https request goes through a tunnel, which its connection opens.
    const { headers, ...sentTo } = address.origin.startsWith("https:")
      ? { ...address, headers: outgoing.headers }
      : throughProxy(proxy, address, outgoing.headers);
    const fail = (error: Error): void => receiver.fail(blameProxy(error, proxy));
    return new HttpCall(this.prepare(), sentTo, { ...outgoing, headers }, { ...receiver, fail }).start();
  }

  /** Resolves as soon as the headers have arrived, with the body as a stream. */
  send(outgoing: OutgoingRequest): Promise<StreamedResponse> {
    const { signal } = outgoing;
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      let body: Readable | undefined;
      let isDone = false;
      const onAbort = (): void => call.abort(signal?.reason);
      const finish = (): void => {
        isDone = true;
        signal?.removeEventListener("abort", onAbort);
      };
      const call = this.#call(outgoing, {
        head(status, headers, controller) {
          body = new Readable({
            highWaterMark: 64 * 1024,
            read: () => void (isDone || controller.resume()),
            destroy(error, done) {
              if (!isDone) controller.abort(error ?? new Error("its reader left"));
              done(error);
            },
          });
          // The reader still sees any error. Without a listener, an error while nobody reads would end the process.
          resolve({ status, headers, body: body.on("error", () => {}) });
        },
        data: (chunk, controller) => void (body?.push(chunk) || controller.pause()),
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
      if (!isDone) signal?.addEventListener("abort", onAbort);
    });
  }

  /** Reads the whole response into memory, at half the cost of `send` with its stream and abort signal. */
  collect(outgoing: OutgoingRequest, limit: number): PendingCall<BufferedResponse> {
    let call: HttpCall | undefined;
    const done = new Promise<BufferedResponse>((resolve, reject) => {
      const chunks: Buffer[] = [];
      let status = 0;
      let headers: Pair[] = [];
      let size = 0;
      call = this.#call(outgoing, {
        head(code, pairs) {
          status = code;
          headers = pairs;
        },
        data(chunk, controller) {
          size += chunk.length;
          if (size > limit) controller.abort(tooLarge(limit));
          else chunks.push(chunk);
        },
        end: () => resolve({ status, headers, bytes: Buffer.concat(chunks, size) }),
        fail: reject,
      });
    });
    return { done, abort: (reason) => call?.abort(reason) };
  }

  async close(): Promise<void> {
    const connections = this.#connections;
    this.#connections = undefined;
    await connections?.close();
  }
}
