import type { Socket } from "node:net";
import { Readable } from "node:stream";
import type { Dispatcher } from "undici";
import { errorCode, MocozError } from "../util/errors.js";
import type { Connection, ConnectionPool } from "./connections.js";
import { HeadRepair } from "./head-repair.js";
import { fromWire, headerValues, type Pair, pairsToWire, recordToPairs } from "./text.js";

export interface OutgoingRequest {
  method: string;
  url: string;
  headers: readonly Pair[];
  body?: Buffer | Readable;
  signal?: AbortSignal;
  /** The timeouts for the response headers, and between chunks of the body. 0 means no timeout. */
  silenceMs?: readonly [number, number];
}

type Controller = Dispatcher.DispatchController;

export interface ResponseReceiver {
  head(status: number, headers: Pair[], controller: Controller): void;
  data(chunk: Buffer, controller: Controller): void;
  end(): void;
  fail(error: Error): void;
}

const SAFE_METHODS = new Set(["GET", "HEAD", "OPTIONS", "TRACE", "QUERY"]);
const CLOSED_CODES = new Set(["ECONNRESET", "EPIPE", "UND_ERR_SOCKET"]);

/** One request and its response. It adds what undici leaves out, such as a retry on a stale connection. */
export class HttpCall implements Dispatcher.DispatchHandler {
  #connection: Connection;
  #isReused: boolean;
  #socket: Socket | undefined;
  #controller: Controller | undefined;
  #head = new HeadRepair();
  #status = 0;
  #isDone = false;

  constructor(
    readonly connections: ConnectionPool,
    readonly address: { origin: string; path: string },
    readonly outgoing: OutgoingRequest,
    readonly receiver: ResponseReceiver,
  ) {
    const mayReuse = SAFE_METHODS.has(outgoing.method) || !connections.unreliableOrigins.has(address.origin);
    const idle = mayReuse ? connections.takeIdle(address.origin) : undefined;
    this.#isReused = idle !== undefined;
    this.#connection = idle ?? connections.open(address.origin);
  }

  start(): this {
    const { method, headers, body, silenceMs: [headersTimeout, bodyTimeout] = [0, 0] } = this.outgoing;
    const { path } = this.address;
    this.#connection.client.dispatch(
      { path, method, headers: pairsToWire(headers), body, headersTimeout, bodyTimeout },
      this,
    );
    return this;
  }

  abort(reason: Error): void {
    if (this.#isDone) return;
    if (this.#controller) this.#controller.abort(reason);
    else this.connections.discard(this.#connection, reason);
  }

  onRequestStart(controller: Controller): void {
    this.#controller = controller;
    this.#socket = this.#connection.socket?.on("data", this.#head.onData);
    this.#isReused = (this.#socket?.bytesRead ?? 0) > 0;
  }

  onResponseStart(controller: Controller, status: number, fields: Parameters<typeof recordToPairs>[0]): void {
    if (status < 200) return;
    this.#socket?.off("data", this.#head.onData);
    const headers = this.#head.restore(recordToPairs(fields).map((pair): Pair => [pair[0], fromWire(pair[1])]));
    if (!headers) {
      controller.abort(new MocozError("its Content-Length headers differ from each other"));
      return;
    }
    // Some servers send a 408 as they close an idle connection. It is not the response to this request.
    if (status === 408 && this.#mayRetry() && /close/i.test(headerValues(headers, "connection").join())) {
      this.#head = new HeadRepair();
      controller.abort(Object.assign(new Error("it was idle for too long"), { code: "ECONNRESET" }));
      return;
    }
    this.#status = status;
    this.receiver.head(status, headers, controller);
  }

  onResponseData(controller: Controller, chunk: Buffer): void {
    this.receiver.data(chunk, controller);
  }

  onResponseEnd(): void {
    this.#isDone = true;
    this.connections.release(this.#connection);
    this.receiver.end();
  }

  onResponseError(_: Controller, error: Error): void {
    this.connections.discard(this.#connection);
    const wasStale = this.#isReused && this.#head.received === "" && CLOSED_CODES.has(errorCode(error) ?? "");
    if (wasStale) this.connections.unreliableOrigins.add(this.address.origin);
    if (wasStale && this.#mayRetry()) {
      this.#connection = this.connections.open(this.address.origin);
      this.#isReused = false;
      this.#controller = undefined;
      this.start();
      return;
    }
    this.#isDone = true;
    const isShort = errorCode(error) === "UND_ERR_RES_CONTENT_LENGTH_MISMATCH";
    // A 304 has no body, but may give the Content-Length of the cached one.
    if (isShort && this.#status === 304) this.receiver.end();
    else if (isShort && this.#status === 204) this.#fail("its 204 has a Content-Length, which HTTP forbids");
    else if (wasStale)
      this.#fail(`it closed a kept-alive connection under a ${this.outgoing.method}, which is never sent twice`);
    else this.receiver.fail(error);
  }

  #fail(cause: string): void {
    this.receiver.fail(new MocozError(cause));
  }

  /** A request is sent again only if its method is safe, or if it never went out, as shown by having no controller. */
  #mayRetry(): boolean {
    const { method, body } = this.outgoing;
    return this.#isReused && !(body instanceof Readable) && (SAFE_METHODS.has(method) || !this.#controller);
  }
}
