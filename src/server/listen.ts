import type { AddressInfo, Server, Socket } from "node:net";
import { errorCode, errorMessage, UsageError } from "../util/errors.js";

export const LOOPBACK = "127.0.0.1";

export const isLoopback = (host: string): boolean => /^(localhost|127(\.\d{1,3}){3}|\[?::1\]?)$/i.test(host);

/** The host to put in a URL for a server that is bound to an address. */
export function hostInUrl(address: string): string {
  if (address === "0.0.0.0" || address === "::") return LOOPBACK;
  return address.includes(":") ? `[${address}]` : address;
}

export interface Listener {
  port: number;
  /** Stops listening, and ends every connection. */
  close(): Promise<void>;
}

function describeListenError(error: unknown, port: number, host: string): string {
  if (errorCode(error) === "EADDRINUSE")
    return `Port ${port} is in use. Stop what listens there, or choose another port with -p.`;
  if (errorCode(error) === "EACCES") return `This user may not listen on port ${port}. Choose one above 1023.`;
  return `Cannot listen on ${host}:${port}: ${errorMessage(error)}`;
}

export async function listen(server: Server, port = 0, host = LOOPBACK): Promise<Listener> {
  const sockets = new Set<Socket>();
  const track = (socket: Socket): void => {
    if (!sockets.has(socket)) sockets.add(socket.once("close", () => sockets.delete(socket)));
  };
  try {
    await new Promise<void>((resolve, reject) => {
      server.once("error", reject).listen({ port, host }, () => {
        server.off("error", reject).on("connection", track);
        resolve();
      });
    });
  } catch (error) {
    throw new UsageError(describeListenError(error, port, host));
  }
  return {
    port: (server.address() as AddressInfo).port,
    close: () =>
      new Promise((resolve) => {
        server.off("connection", track).close(() => resolve());
        for (const socket of sockets) socket.destroy();
      }),
  };
}
