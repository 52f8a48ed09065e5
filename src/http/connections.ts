import type { Socket } from "node:net";
import type { SecureContext } from "node:tls";
import type { buildConnector, Client } from "undici";
import { errorCode } from "../util/errors.js";
import { lazy } from "../util/lazy.js";

// Two files alone: undici's index takes three times as long to load, and takes over the process's own fetch.
const undiciClient = lazy<typeof Client>("undici/lib/dispatcher/client.js");
const undiciConnector = lazy<typeof buildConnector>("undici/lib/core/connect.js");

/** Bytes in the headers of one response. */
export const MOST_HEADER_BYTES = 256 * 1024;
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
 * A server may refuse an upload and close while it is still being sent. Node would then drop the socket for the failed
 * write, with the answer unread. The closing still shows, as the end of what is read.
 */
function readingToTheEnd(socket: Socket): Socket {
  const { _write: write, _writev: writev } = socket;
  const lenient = (done: (error?: Error | null) => void) => (error?: Error | null) =>
    done(/^(EPIPE|ECONNRESET)$/.test(errorCode(error) ?? "") ? null : error);
  socket._write = (chunk, encoding, done) => write.call(socket, chunk, encoding, lenient(done));
  socket._writev = (chunks, done) => writev?.call(socket, chunks, lenient(done));
  return socket;
}

/** One call at a time to one origin. undici's own pool does not tell whether a call's socket was used before. */
export class Connection {
  readonly client: Client;
  socket: Socket | undefined;

  constructor(
    readonly origin: string,
    connect: buildConnector.connector,
  ) {
    this.client = new (undiciClient())(origin, {
      maxHeaderSize: MOST_HEADER_BYTES,
      keepAliveTimeout: IDLE_MS,
      connect: (options, connected) => {
        // The types omit it, but a connector gives its socket at once.
        this.socket = readingToTheEnd(connect(options, connected) as unknown as Socket);
      },
    });
  }
}

/** The connections of a client. One that is idle stays until it closes. */
export class Connections {
  readonly #all = new Set<Connection>();
  readonly #idle = new Set<Connection>();
  /** The origins that have closed a connection under a request. */
  readonly abrupt = new Set<string>();
  readonly #connect: buildConnector.connector;

  constructor(settings: SocketSettings) {
    undiciClient();
    // Node gives each address of a host 250 ms, too little for one that is far away.
    this.#connect = undiciConnector()({ ...settings, autoSelectFamilyAttemptTimeout: 2000 });
  }

  open(origin: string): Connection {
    const connection = new Connection(origin, this.#connect);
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
    // undici does not know a socket that is still connecting.
    connection.socket?.destroy(new Error("its connection was closed"));
    return destroyed;
  }

  async close(): Promise<void> {
    await Promise.all(Array.from(this.#all, (connection) => this.discard(connection)));
  }
}
