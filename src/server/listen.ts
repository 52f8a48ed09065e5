import type { AddressInfo, Server, Socket } from "node:net";
import path from "node:path";
import { readFileAt } from "../load/files.js";
import { errorCode, errorMessage, UsageError } from "../util/errors.js";
import { lazy, nodeHttps } from "../util/lazy.js";
import type { TlsOptions } from "./options.js";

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

const jks = lazy<{
  toPem(store: Buffer, password: string, keyPassword?: string): Record<string, { cert?: string; key?: string }>;
}>("jks-js");

const JKS_MAGIC = 0xfeedfeed;

export function loadCredentials(
  { cert, key, keystore, password, keyPassword }: TlsOptions,
  cwd: string,
): import("node:https").ServerOptions {
  const read = (pem: string | Buffer): string | Buffer =>
    typeof pem === "string" && !pem.includes("-----BEGIN") ? readFileAt(path.resolve(cwd, pem), pem) : pem;
  const first = keystore ?? cert;
  if (first === undefined) throw new Error("it needs a keystore, or a certificate and its key");
  const store = Buffer.from(read(first));
  if (store.includes("-----BEGIN"))
    return { cert: store, key: key === undefined ? store : read(key), passphrase: keyPassword ?? password };
  if (store.length < 4 || store.readUInt32BE() !== JKS_MAGIC)
    return { pfx: store, passphrase: password ?? keyPassword };
  const entry = Object.values(jks().toPem(store, password ?? keyPassword ?? "", keyPassword)).find((each) => each.key);
  if (!entry) throw new Error("the keystore holds no private key");
  return { cert: entry.cert, key: entry.key };
}

/** Why a certificate cannot be used. OpenSSL and the keystore reader have no common code for a wrong password. */
export const describeCertificateError = (error: unknown): string =>
  /mac verify|password|decrypt/i.test(errorMessage(error))
    ? `the password is wrong (${errorMessage(error)})`
    : errorMessage(error);

export function createHttpsServer(options: TlsOptions, cwd = "."): import("node:https").Server {
  try {
    return nodeHttps().createServer({ ...loadCredentials(options, cwd), requireHostHeader: false });
  } catch (error) {
    throw new UsageError(
      `Cannot use ${options.keystore ?? "the certificate"} for HTTPS: ${describeCertificateError(error)}.`,
    );
  }
}
