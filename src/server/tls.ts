import type { Server } from "node:https";
import path from "node:path";
import { readFileAt } from "../load/files.js";
import { errorMessage, UsageError } from "../util/errors.js";
import { lazy, nodeHttps } from "../util/lazy.js";
import type { TlsOptions } from "./options.js";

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

export function createHttpsServer(options: TlsOptions, cwd = "."): Server {
  try {
    return nodeHttps().createServer({ ...loadCredentials(options, cwd), requireHostHeader: false });
  } catch (error) {
    throw new UsageError(
      `Cannot use ${options.keystore ?? "the certificate"} for HTTPS: ${describeCertificateError(error)}.`,
    );
  }
}
