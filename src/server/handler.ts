import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import type { Readable } from "node:stream";
import { MockRequest, NO_BYTES } from "../match/request.js";
import type { MockEngine } from "./engine.js";
import { HttpExchange } from "./exchange.js";
import type { MockRoute } from "./mock-route.js";
import { BodyReader } from "./read-body.js";

export const ADMIN_PATH = "/__mocoz";

export type AdminHandler = (request: MockRequest, response: ServerResponse) => void;

export function toMockRequest(incoming: IncomingMessage, body: Buffer | undefined): MockRequest {
  const version = incoming.httpVersionMinor === 1 ? "HTTP/1.1" : `HTTP/${incoming.httpVersion}`;
  return new MockRequest(incoming.method ?? "", incoming.url ?? "", version, incoming.rawHeaders, body);
}

const isAdminPath = (path: string): boolean =>
  path.startsWith(ADMIN_PATH) && (path.length === ADMIN_PATH.length || path[ADMIN_PATH.length] === "/");

/** The mock's request listener. A cached response is sent from here, for speed. Others go through HttpExchange. */
export function createHandler(engine: MockEngine, admin: AdminHandler | undefined): RequestListener {
  const bodies = new BodyReader(engine.limits.requestBody);
  const dispatch = (
    incoming: IncomingMessage,
    response: ServerResponse,
    body: Buffer | undefined,
    overflow?: Readable,
  ): void => {
    const request = toMockRequest(incoming, body);
    if (admin && isAdminPath(request.path)) {
      overflow?.resume();
      admin(request, response);
      return;
    }
    let route: MockRoute | undefined;
    let failure: { error: unknown } | undefined;
    try {
      route = engine.router.find(request, engine.state, engine.progress);
    } catch (error) {
      failure = { error };
    }
    const prepared = route?.cached;
    if (route && prepared && body && route.hasNoOverride && incoming.httpVersionMinor === 1) {
      engine.recordHit(route, request);
      response.writeHead(prepared.reply.status, prepared.headers).end(prepared.body, "latin1");
      engine.finish(engine.journal.add(request, route, "matched"), prepared.reply.status, prepared.reply);
      return;
    }
    const { socket } = incoming;
    request.client = { address: socket.remoteAddress, port: socket.remotePort, isSecure: "encrypted" in socket };
    void new HttpExchange(engine, request, response, overflow).run(() => {
      if (failure) throw failure.error;
      return route;
    });
  };
  return (incoming, response) => {
    // Moco sends no Date.
    response.sendDate = false;
    const { headers } = incoming;
    if (headers["content-length"] === undefined && headers["transfer-encoding"] === undefined)
      dispatch(incoming, response, NO_BYTES);
    else
      bodies.read(incoming, response, (body) =>
        Buffer.isBuffer(body) ? dispatch(incoming, response, body) : dispatch(incoming, response, undefined, body),
      );
  };
}
