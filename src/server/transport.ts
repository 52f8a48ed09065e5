import http from "node:http";
import { UsageError } from "../util/errors.js";
import { nodeCrypto } from "../util/lazy.js";
import { createAdmin } from "./admin/admin.js";
import type { MockEngine } from "./engine.js";
import { createHandler } from "./handler.js";
import { hostInUrl, isLoopback, type Listener, LOOPBACK, listen } from "./listen.js";
import { createSocketServer } from "./socket.js";
import { createHttpsServer } from "./tls.js";
import { WebSockets } from "./websocket.js";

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
