import http from "node:http";
import { createServer, type Server, type Socket } from "node:net";
import { pause } from "../http/pause.js";
import { messageRequest } from "../match/request.js";
import { replyBytes } from "../respond/reply.js";
import { errorMessage, UsageError } from "../util/errors.js";
import { nodeCrypto } from "../util/lazy.js";
import { createAdmin } from "./admin/admin.js";
import type { MockEngine } from "./engine.js";
import { createHandler } from "./handler.js";
import { createHttpsServer, hostInUrl, isLoopback, type Listener, LOOPBACK, listen } from "./listen.js";
import { failConnection, firstHalf } from "./send.js";
import { WebSockets } from "./websocket.js";

async function answer(engine: MockEngine, socket: Socket, data: Buffer): Promise<void> {
  const request = messageRequest(data);
  request.client = { address: socket.remoteAddress, port: socket.remotePort };
  const routes = engine.router.answering(request, engine.state, engine.progress);
  const entry = routes[0] ? engine.journal.add(request, routes[0], "matched") : engine.recordMiss(request);
  for (const route of routes) engine.recordHit(route, request);
  const reply = routes.length > 0 ? await engine.respond(routes, request) : undefined;
  engine.finish(entry, 0, reply);
  if (!reply || !(await pause(reply.delayMs, engine.closing)) || !socket.writable) return;
  if (reply.fault) failConnection(socket, reply.fault, firstHalf(replyBytes(reply)));
  else socket.write(replyBytes(reply));
}

/** Moco's raw TCP server. A message is whatever one read delivers, and the reply is the bare body. */
function createSocketServer(engine: MockEngine): Server {
  return createServer({ allowHalfOpen: true }, (socket) => {
    // Replies keep the order of their messages, also when the client has already finished sending.
    let last = Promise.resolve();
    socket.on("data", (data: Buffer) => {
      last = last
        .then(() => answer(engine, socket, data))
        .catch((error) => engine.report(`A message could not be answered: ${errorMessage(error)}`));
    });
    socket.on("end", () => void last.then(() => socket.end()));
    socket.on("error", () => socket.destroy());
  });
}

export type Protocol = "http" | "socket";

/** The listening server through which requests reach a MockEngine. */
export interface MockTransport extends Listener {
  url: string;
  adminToken: string | undefined;
  /** Call it after the contracts have changed. */
  refresh(): void;
}

export async function openTransport(
  engine: MockEngine,
  protocol: Protocol,
  where: { port?: number; host?: string } = engine.options,
): Promise<MockTransport> {
  const { https, cwd, admin = true, adminHosts = [], proxy } = engine.options;
  const { port, host = LOOPBACK } = where;
  if (proxy !== undefined && !/^https?:\/\/[^/]/i.test(proxy))
    throw new UsageError(`The proxy must be an http or https URL, not "${proxy}".`);
  const needsToken = admin && protocol === "http" && !isLoopback(host);
  const adminToken =
    engine.options.adminToken ?? (needsToken ? nodeCrypto().randomBytes(16).toString("hex") : undefined);
  let refresh = (): void => {};
  let listener: Listener;
  if (protocol === "socket") listener = await listen(createSocketServer(engine), port, host);
  else {
    const server = https ? createHttpsServer(https, cwd) : http.createServer({ requireHostHeader: false });
    // As in Moco, an idle connection stays open: closing it races with the next request of a pooling client.
    server.keepAliveTimeout = 0;
    const sockets = new WebSockets(engine, server);
    refresh = () => sockets.refresh();
    const access = { host, token: adminToken, hosts: adminHosts };
    server.on("request", createHandler(engine, admin ? createAdmin(engine, access, refresh) : undefined));
    refresh();
    listener = await listen(server, port, host);
  }
  Object.assign(engine.address, { host: hostInUrl(host), port: listener.port });
  const scheme = https ? "https" : "http";
  return {
    port: listener.port,
    url: `${protocol === "socket" ? "tcp" : scheme}://${hostInUrl(host)}:${listener.port}`,
    adminToken,
    refresh,
    close: async () => void (await Promise.all([listener.close(), engine.stop()])),
  };
}
