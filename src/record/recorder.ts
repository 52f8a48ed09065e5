import { once } from "node:events";
import http, { type IncomingMessage, type ServerResponse } from "node:http";
import type { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { describeCallError, type HttpClient } from "../http/client.js";
import { decompress, onlyReadableCodings } from "../http/content-coding.js";
import { isJsonType } from "../http/media-type.js";
import { headerValues, type Pair, toWire } from "../http/text.js";
import { quoteRegex } from "../languages/regex/quote.js";
import type { MockRequest } from "../match/request.js";
import { isPreflight } from "../respond/parts/cors.js";
import { forwardRequest, isForwardedResponseHeader, type ProxyContext } from "../respond/proxy.js";
import { toMockRequest } from "../server/handler.js";
import { BodyReader } from "../server/read-body.js";
import { sendPlain } from "../server/send.js";
import { errorCode, errorMessage } from "../util/errors.js";
import type { Limits } from "../util/limits.js";
import type { RecordedExchange } from "./exchange.js";

const GRACE_MS = 200;

interface RecorderOptions {
  /** The URL of the real service, without a slash at the end. */
  target: string;
  client: HttpClient;
  limits: Limits;
  onExchange(exchange: RecordedExchange): void;
  /** Called for each request. If it is not recorded, `omitted` says why. */
  onAnswer(request: MockRequest, status: number, omitted?: string): void;
}

/**
 * Streams a body to the consumer, and also returns it unless it is over the limit. With `isBuffered`, a body within the
 * limit is only returned, so that the caller can change it before sending.
 */
async function relay(
  body: Readable,
  response: ServerResponse,
  limit: number,
  isBuffered: boolean,
): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  // A consumer may close an event stream when it has seen enough, which is not an error.
  const consumerLeft = new AbortController();
  response.once("close", () => {
    consumerLeft.abort();
    body.destroy();
  });
  try {
    for await (const chunk of body) {
      size += chunk.length;
      chunks.push(chunk);
      if (isBuffered && size <= limit) continue;
      const unsent = isBuffered ? Buffer.concat(chunks) : chunk;
      if (size > limit) chunks.length = 0;
      if (!response.write(unsent)) await once(response, "drain", consumerLeft);
    }
  } catch (error) {
    if (!consumerLeft.signal.aborted || !String(response.getHeader("content-type")).startsWith("text/event-stream"))
      throw error;
  }
  return size > limit ? undefined : Buffer.concat(chunks);
}

function whyOmitted(request: MockRequest, status: number): string | undefined {
  if (isPreflight(request) || request.path === "/favicon.ico") return "a browser asks this by itself";
  return status === 304 ? "the consumer had the answer in its cache" : undefined;
}

/** A proxy that reports each exchange. It rewrites links and cookies, so that the consumer keeps using it. */
export class Recorder {
  readonly server = http.createServer((incoming, response) => this.#receive(incoming, response));
  readonly #bodies: BodyReader;
  readonly #uplink: ProxyContext;
  readonly #inFlight = new Set<Promise<void>>();

  constructor(readonly options: RecorderOptions) {
    this.#bodies = new BodyReader(options.limits.requestBody);
    this.#uplink = { client: options.client, limits: options.limits, via: `1.1 mocoz-record-${process.pid}` };
  }

  #receive(incoming: IncomingMessage, response: ServerResponse): void {
    const { limits, onAnswer } = this.options;
    const started = performance.now();
    this.#bodies.read(incoming, response, (body) => {
      const request = toMockRequest(incoming, Buffer.isBuffer(body) ? body : undefined);
      const refuse = (status: number, cause: string): void => {
        if (response.headersSent) response.destroy();
        else sendPlain(response, status, `${cause}\n`);
        onAnswer(request, status, cause);
      };
      if (!Buffer.isBuffer(body)) {
        body.resume();
        refuse(
          413,
          `The request body is larger than ${limits.requestBody} bytes. Raise the limit with --content-length.`,
        );
        return;
      }
      const forwarding = this.#forward(request, response, started)
        .catch((error) => refuse(502, describeCallError(error)))
        .finally(() => this.#inFlight.delete(forwarding));
      this.#inFlight.add(forwarding);
    });
  }

  async #forward(request: MockRequest, response: ServerResponse, started: number): Promise<void> {
    const { target, limits, onExchange, onAnswer } = this.options;
    const offered = headerValues(request.headers, "accept-encoding").join();
    const changes: Pair[] = offered === "" ? [] : [["Accept-Encoding", onlyReadableCodings(offered)]];
    const { status, headers, body } = await forwardRequest(request, target + request.target, this.#uplink, changes);
    const own = `http://${request.header("host")}`;
    const rewriteLinks = (text: string): string =>
      text.replace(new RegExp(`${quoteRegex(target)}(?![\\w.-]|:\\d)`, "g"), own);
    response.statusCode = status;
    for (const [name, value] of headers.filter(isForwardedResponseHeader))
      response.appendHeader(
        name,
        toWire(name === "set-cookie" ? value.replace(/;\s*domain=[^;]*/i, "") : rewriteLinks(value)),
      );
    const isJson = isJsonType(headerValues(headers, "content-type")[0]);
    if (!isJson) response.flushHeaders();
    const encoded = await relay(body, response, limits.responseBody, isJson);
    let plain: Buffer | undefined;
    let omitted = encoded ? whyOmitted(request, status) : "it is larger than --max-response-size";
    try {
      plain = encoded && decompress(encoded, headerValues(headers, "content-encoding").join(), limits.responseBody);
    } catch (error) {
      omitted =
        errorCode(error) === "ERR_BUFFER_TOO_LARGE"
          ? `it is larger than ${limits.responseBody} bytes once it is decompressed (--max-response-size)`
          : `its body cannot be decoded: ${errorMessage(error)}`;
    }
    if (plain && omitted === undefined)
      onExchange({ request, status, headers, body: plain, started, ended: performance.now() });
    if (isJson && plain?.includes(target)) {
      response.removeHeader("content-encoding");
      response.end(Buffer.from(rewriteLinks(plain.toString("latin1")), "latin1"));
    } else response.end(isJson ? encoded : undefined);
    onAnswer(request, status, omitted);
  }

  /** Call this after the server is closed. An event stream that is still open is recorded as far as it has come. */
  async finish(): Promise<void> {
    await Promise.race([Promise.all(this.#inFlight), sleep(GRACE_MS, undefined, { ref: false })]);
    await this.#uplink.client.close();
    await Promise.all(this.#inFlight);
  }
}
