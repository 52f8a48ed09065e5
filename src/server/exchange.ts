import type { ServerResponse } from "node:http";
import type { Readable } from "node:stream";
import { withTrailingSlash } from "../formats/moco/uri.js";
import type { Pair } from "../http/text.js";
import { placeInCode } from "../json/place.js";
import { printable } from "../json/snippet.js";
import { BodyTooLargeError, type MockRequest } from "../match/request.js";
import { isPreflight, permissiveCors } from "../respond/parts/cors.js";
import { applyProxy, type ProxyContext } from "../respond/proxy.js";
import { addHeader, emptyReply, type Reply, replyHeader, setBody } from "../respond/reply.js";
import { errorCode, errorMessage } from "../util/errors.js";
import type { MockEngine } from "./engine.js";
import type { JournalRecord, RequestOutcome } from "./journal.js";
import type { MockRoute } from "./mock-route.js";
import { replyToPersistedQuery } from "./persisted-query.js";
import { findRefusal, type Refusal } from "./security.js";
import { cacheReply, sendPlain, sendReply } from "./send.js";

/** How long the rest of a rejected body is read, so that the client gets to see the 413. */
const DRAIN_MS = 2000;

/** Handles one HTTP request that has no cached response: it renders, proxies, or explains why nothing matched. */
export class HttpExchange {
  #entry: JournalRecord | undefined;
  #disconnect: AbortController | undefined;

  constructor(
    readonly engine: MockEngine,
    readonly request: MockRequest,
    readonly response: ServerResponse,
    readonly overflow: Readable | undefined,
  ) {}

  #disconnectSignal = (): AbortSignal => {
    if (!this.#disconnect) {
      const disconnect = new AbortController();
      this.#disconnect = disconnect;
      if (this.response.destroyed) disconnect.abort();
      else this.response.once("close", () => disconnect.abort());
    }
    return this.#disconnect.signal;
  };

  get #proxyContext(): ProxyContext {
    const disconnectSignal = this.#disconnectSignal;
    return {
      ...this.engine.proxyContext,
      overflow: this.overflow,
      get signal() {
        return disconnectSignal();
      },
    };
  }

  #addToJournal(outcome: RequestOutcome, route?: MockRoute): JournalRecord {
    this.#entry = this.engine.journal.add(this.request, route, outcome);
    return this.#entry;
  }

  #cors(exposed: string[] = []): Pair[] {
    return this.engine.options.cors ? permissiveCors(this.request, exposed) : [];
  }

  #sendText(entry: JournalRecord, status: number, text: string): void {
    sendPlain(this.response, status, text, this.#cors());
    this.engine.finish(entry, status);
  }

  /** `find` returns the matching contract, or rethrows the error that matching threw. */
  async run(find: () => MockRoute | undefined): Promise<void> {
    try {
      await this.#answer(find);
    } catch (error) {
      this.#fail(error);
    }
  }

  async #answer(find: () => MockRoute | undefined): Promise<void> {
    const { engine, request } = this;
    const { cors, proxy, proxyPaths = [] } = engine.options;
    if (cors && isPreflight(request)) return this.#sendText(this.#addToJournal("built-in"), 204, "");
    const found = find();
    const refusal = engine.options.security ? findRefusal(engine, request, found) : undefined;
    if (refusal) return this.#refuse(refusal);
    if (!found && request.path === "/favicon.ico" && !proxy)
      return this.#sendText(this.#addToJournal("built-in"), 204, "");
    const askForText = found ? undefined : replyToPersistedQuery(engine.router, request);
    if (askForText) return this.#send(this.#addToJournal("built-in"), askForText);
    const routes = found
      ? [found].filter(({ contract }) => contract.role !== "guard" || contract.hasResponse)
      : engine.router.fallbacks(request, engine.state, engine.progress);
    const [route] = routes;
    const isProxied =
      !route &&
      proxy !== undefined &&
      (proxyPaths.length === 0 || proxyPaths.some((start) => request.path.startsWith(start)));
    const streams = isProxied || route?.contract.response.some((part) => part.kind === "proxy" && !part.forward.saved);
    if (this.overflow && !streams) throw new BodyTooLargeError();
    if (route) {
      const entry = this.#addToJournal("matched", route);
      for (const each of routes) engine.recordHit(each, request);
      const reply = await engine.respond(routes, request, this.#proxyContext);
      if (found && route.cached === undefined && !engine.varier && route.hasNoOverride)
        route.cached = !cors && !engine.options.security && route.isConstant ? cacheReply(reply) : null;
      return this.#send(entry, reply);
    }
    if (isProxied) return this.#send(this.#addToJournal("proxied"), await this.#forward(proxy));
    this.#entry = engine.recordMiss(request);
    const explanation = this.#entry.miss?.explanation;
    const headline = `No contract matches ${printable(`${request.method} ${request.target}`)}\n`;
    this.#sendText(this.#entry, 400, explanation ? `${headline}\n${explanation}\n` : headline);
  }

  async #refuse({ declared, message, headers }: Refusal): Promise<void> {
    const { engine, request } = this;
    const at = placeInCode("--security", 1);
    const entry = this.#addToJournal(declared ? "matched" : "built-in", declared);
    const reply = declared ? await engine.respond([declared], request) : { ...emptyReply(at), status: 401 };
    if (!declared) setBody(reply, { kind: "text", text: `${message}\n`, type: "text/plain; charset=utf-8", at });
    if (replyHeader(reply, "www-authenticate") === undefined)
      for (const [name, value] of headers) addHeader(reply, name, value, at);
    return this.#send(entry, reply);
  }

  async #forward(url: string): Promise<Reply> {
    const reply = emptyReply(placeInCode("--proxy", 1));
    const target = { from: "/", to: withTrailingSlash(url) };
    await applyProxy(reply, { target }, { request: this.request }, this.#proxyContext, reply.statusAt);
    return reply;
  }

  async #send(entry: JournalRecord, reply: Reply): Promise<void> {
    if (this.engine.options.cors) reply.headers = reply.headers.filter(({ name }) => !/^access-control-/i.test(name));
    const cors = this.#cors(reply.headers.map(({ name }) => name));
    this.engine.finish(entry, reply.status, reply);
    await sendReply(this.response, reply, cors, this.#disconnectSignal);
  }

  #fail(error: unknown): void {
    const { engine, request, response } = this;
    if (response.headersSent || response.destroyed) {
      const isDisconnected =
        this.#disconnect?.signal.aborted && ["ERR_STREAM_PREMATURE_CLOSE", 20, undefined].includes(errorCode(error));
      if (!isDisconnected && errorCode(error) !== "ERR_STREAM_PREMATURE_CLOSE")
        engine.report(`${request.method} ${request.target} was cut off: ${errorMessage(error)}`);
      response.destroy();
      return;
    }
    const entry = this.#entry ?? this.#addToJournal("failed");
    const isTooLarge = error instanceof BodyTooLargeError;
    const failedContract =
      entry.route && `The contract ${entry.route.contract.description} (${entry.route.contract.at}) failed`;
    entry.outcome = "failed";
    entry.error = isTooLarge
      ? `The request body is larger than ${engine.limits.requestBody} bytes. Raise the limit with --content-length.`
      : `${failedContract ?? "The request failed"}: ${errorMessage(error)}`;
    this.#sendText(entry, isTooLarge ? 413 : 400, `${printable(entry.error)}\n`);
    if (this.overflow) {
      const timer = setTimeout(() => response.req.destroy(), DRAIN_MS).unref();
      this.overflow.resume().once("end", () => clearTimeout(timer));
    }
  }
}
