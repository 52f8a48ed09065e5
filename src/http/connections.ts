import type { Socket } from "node:net";
import type { SecureContext } from "node:tls";
import type { buildConnector, Client } from "undici";
import { errorCode } from "../util/errors.js";
import { lazy } from "../util/lazy.js";
import { type ForwardProxy, openTunnel } from "./env-proxy.js";

// These two internal files are imported because undici's index takes three times as long to load, and replaces the
// dispatcher of the process's own fetch. Any release may move them, so package.json pins undici to an exact version.
const undiciClient = lazy<typeof Client>("undici/lib/dispatcher/client.js");
const undiciConnector = lazy<typeof buildConnector>("undici/lib/core/connect.js");

export const MAX_HEADER_BYTES = 256 * 1024;
/** Some servers close an idle connection after two seconds, and give no notice. */
const IDLE_MS = 1000;

/** Options of Node's sockets. */
export interface SocketSettings {
  rejectUnauthorized?: boolean;
  secureContext?: SecureContext;
  /** For connecting. The default is ten seconds, and 0 is for ever. */
  timeout?: number;
}

/**
 * A server may reject an upload and close while it is still being sent. Node would destroy the socket on the failed
 * write, before the response is read. So such write errors are ignored, and the close shows when reading ends.
 */
function ignoreWriteResets(socket: Socket): Socket {
  const { _write: write, _writev: writev } = socket;
  const lenient = (done: (error?: Error | null) => void) => (error?: Error | null) =>
    done(/^(EPIPE|ECONNRESET)$/.test(errorCode(error) ?? "") ? null : error);
  socket._write = (chunk, encoding, done) => write.call(socket, chunk, encoding, lenient(done));
  socket._writev = (chunks, done) => writev?.call(socket, chunks, lenient(done));
  return socket;
}

/** A connection for one call at a time. undici's own pool does not tell whether a socket has been used before. */
export class Connection {
  readonly client: Client;
  socket: Socket | undefined;
  /** Aborts the request for a tunnel through a proxy. */
  tunnelling: AbortController | undefined;

  constructor(
    readonly origin: string,
    connect: buildConnector.connector,
    tunnel: ForwardProxy | undefined,
  ) {
    const open: buildConnector.connector = (options, connected) => {
      // The types do not say so, but a connector returns its socket synchronously.
      this.socket = ignoreWriteResets(connect(options, connected) as unknown as Socket);
    };
    this.client = new (undiciClient())(origin, {
      maxHeaderSize: MAX_HEADER_BYTES,
      keepAliveTimeout: IDLE_MS,
      connect: (options, connected) => {
        if (!tunnel) return open(options, connected);
        this.tunnelling = new AbortController();
        openTunnel(tunnel, origin, this.tunnelling.signal).then(
          (httpSocket) => open({ ...options, httpSocket }, connected),
          (error) => connected(error, null),
        );
      },
    });
  }
}

/** The connections of one client. An idle connection is kept until it closes. */
export class ConnectionPool {
  readonly #all = new Set<Connection>();
  readonly #idle = new Set<Connection>();
  /** Origins that have closed a reused connection during a request. Unsafe methods get a new connection to these. */
  readonly unreliableOrigins = new Set<string>();
  readonly #connect: buildConnector.connector;

  constructor(
    settings: SocketSettings,
    readonly proxyFor: (origin: string) => ForwardProxy | undefined,
  ) {
    undiciClient();
    // Node gives each address of a host 250 ms, too little for one that is far away.
    this.#connect = undiciConnector()({ ...settings, autoSelectFamilyAttemptTimeout: 2000 });
  }

  open(origin: string): Connection {
    const connection = new Connection(
      origin,
      this.#connect,
      origin.startsWith("https:") ? this.proxyFor(origin) : undefined,
    );
    connection.client.on("disconnect", () => this.#idle.has(connection) && this.discard(connection));
    this.#all.add(connection);
    return connection;
  }

  takeIdle(origin: string): Connection | undefined {
    for (const connection of this.#idle) {
      if (connection.origin !== origin) continue;
      this.#idle.delete(connection);
      return connection;
    }
    return undefined;
  }

  release(connection: Connection): void {
    if (connection.socket?.destroyed) this.discard(connection);
    else this.#idle.add(connection);
  }

  discard(connection: Connection, reason: Error | null = null): Promise<void> {
    this.#all.delete(connection);
    this.#idle.delete(connection);
    const destroyed = connection.client.destroy(reason);
    connection.tunnelling?.abort();
    // undici does not destroy a socket that is still connecting.
    connection.socket?.destroy(new Error("its connection was closed"));
    return destroyed;
  }

  async close(): Promise<void> {
    await Promise.all(Array.from(this.#all, (connection) => this.discard(connection)));
  }
}
