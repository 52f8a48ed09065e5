import { isUtf8 } from "node:buffer";
import type { IncomingMessage, Server } from "node:http";
import type { Duplex } from "node:stream";
import type { WebSocket, WebSocketServer } from "ws";
import type { RequestMatcher } from "../match/condition-kind.js";
import { compileConditions } from "../match/conditions.js";
import { type MockRequest, messageRequest, NO_BYTES } from "../match/request.js";
import type { WebSocketSession } from "../model/contract.js";
import type { BodyPart } from "../model/response-part.js";
import { replyBytes } from "../respond/reply.js";
import { getOrCreate } from "../util/collections.js";
import { errorMessage } from "../util/errors.js";
import { lazy } from "../util/lazy.js";
import type { MockEngine } from "./engine.js";
import { toMockRequest } from "./handler.js";
import type { MockRoute } from "./mock-route.js";

const ws = lazy<typeof import("ws")>("ws");

/** Sends a binary frame if the contract gives bytes, or if the message is not UTF-8. */
function send(to: WebSocket, data: Buffer, { content }: BodyPart): void {
  const isBytes = content.kind === "bytes" || (content.kind === "function" && content.type === "binary");
  to.send(data, { binary: isBytes || !isUtf8(data) });
}

/** The WebSocket endpoints of a mock. Each message goes to the contracts as they are now, so a reload reaches open connections. */
export class WebSockets {
  readonly #clients = new Map<WebSocket, { path: string; groups: Set<string> }>();
  readonly #checks = new WeakMap<WebSocketSession, RequestMatcher>();
  #acceptor: WebSocketServer | undefined;

  constructor(
    readonly engine: MockEngine,
    readonly server: Server,
  ) {}

  /** Listens for upgrades only if a WebSocket contract exists. Otherwise Node serves such requests as plain HTTP. */
  refresh(): void {
    this.server.off("upgrade", this.#upgrade);
    if ([...this.engine.loaded, ...this.engine.added].some(({ websocket }) => websocket))
      this.server.on("upgrade", this.#upgrade);
  }

  #routeFor(request: MockRequest): MockRoute | undefined {
    return this.engine.router.routes.find(
      (route) => route.contract.websocket && route.enabled && route.matcher.test(request),
    );
  }

  #upgrade = (incoming: IncomingMessage, socket: Duplex, head: Buffer): void => {
    const opening = toMockRequest(incoming, NO_BYTES);
    const isWebSocket = incoming.headers.upgrade?.toLowerCase() === "websocket";
    const route = isWebSocket ? this.#routeFor(opening) : undefined;
    if (!isWebSocket) {
      this.#serveAsHttp(incoming, socket, head);
      return;
    }
    const { engine } = this;
    engine.finish(
      route ? engine.journal.add(opening, route, "matched") : engine.recordMiss(opening),
      route ? 101 : 400,
    );
    if (!route) {
      socket.on("error", () => {}).end("HTTP/1.1 400 Bad Request\r\nConnection: close\r\nContent-Length: 0\r\n\r\n");
      return;
    }
    this.engine.recordHit(route, opening);
    // By default, `ws` accepts the first subprotocol that the client offers.
    const options = { noServer: true, autoPong: false, maxPayload: this.engine.limits.requestBody };
    this.#acceptor ??= new (ws().WebSocketServer)(options);
    this.#acceptor.handleUpgrade(incoming, socket, head, (client) => this.#open(client, opening, route));
  };

  /** Serves a request for another upgrade as plain HTTP. Java's client, for example, offers h2c on every request. */
  #serveAsHttp({ method, url, httpVersion, rawHeaders }: IncomingMessage, socket: Duplex, head: Buffer): void {
    const lines = rawHeaders.flatMap((name, at) =>
      at % 2 === 0 && !/^upgrade$/i.test(name) ? `${name}: ${rawHeaders[at + 1]}\r\n` : [],
    );
    socket.unshift(
      Buffer.concat([Buffer.from(`${method} ${url} HTTP/${httpVersion}\r\n${lines.join("")}\r\n`, "latin1"), head]),
    );
    this.server.emit("encrypted" in socket ? "secureConnection" : "connection", socket);
  }

  async #bytes(body: BodyPart, route: MockRoute, message: MockRequest): Promise<Buffer> {
    return replyBytes(await this.engine.renderParts([body], route, message));
  }

  async #answer(client: WebSocket, opening: MockRequest, kind: "sessions" | "pings", data: Buffer): Promise<void> {
    const route = this.#routeFor(opening);
    const message = messageRequest(data);
    if (!route) return kind === "pings" ? client.pong(data) : undefined;
    const matches = (each: WebSocketSession): boolean =>
      getOrCreate(this.#checks, each, () => compileConditions(each.request, route.variables)).test(message);
    const { group, broadcast, reply } = route.contract.websocket?.[kind].find(matches) ?? {};
    if (group !== undefined) this.#clients.get(client)?.groups.add(group);
    if (broadcast) {
      const broadcastBytes = await this.#bytes(broadcast.body, route, message);
      for (const [other, { path, groups }] of this.#clients) {
        if (path === opening.path && (broadcast.group === undefined || groups.has(broadcast.group)))
          send(other, broadcastBytes, broadcast.body);
      }
    }
    if (kind === "pings") client.pong(reply ? await this.#bytes(reply, route, message) : data);
    else if (reply) send(client, await this.#bytes(reply, route, message), reply);
  }

  #open(client: WebSocket, opening: MockRequest, route: MockRoute): void {
    this.#clients.set(client, { path: opening.path, groups: new Set() });
    const report = (error: unknown): void =>
      this.engine.report(`The WebSocket ${opening.path} failed: ${errorMessage(error)}`);
    // Replies keep the order of their messages.
    let last = Promise.resolve();
    const enqueue = (act: () => Promise<void>): void => {
      last = last.then(act).catch(report);
    };
    const connected = route.contract.websocket?.connected;
    if (connected) enqueue(async () => send(client, await this.#bytes(connected, route, opening), connected));
    client.on("message", (data: Buffer) => enqueue(() => this.#answer(client, opening, "sessions", data)));
    client.on("ping", (data) => enqueue(() => this.#answer(client, opening, "pings", data)));
    client.on("error", report).on("close", () => this.#clients.delete(client));
  }
}
