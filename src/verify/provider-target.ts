import path from "node:path";
import { createSecureContext, type SecureContext } from "node:tls";
import { HttpClient, splitUrl } from "../http/client.js";
import { resolveLinkTarget } from "../http/link.js";
import {
  decodePairs,
  encodePairs,
  headerValues,
  oneLine,
  type Pair,
  percentDecode,
  recordToPairs,
  splitTarget,
  TOKEN,
} from "../http/text.js";
import { readFileAt } from "../load/files.js";
import type { Contract } from "../model/contract.js";
import type { ProviderAddress } from "../run/contract-suite.js";
import { describeCertificateError, loadCredentials } from "../server/listen.js";
import { errorCode, SetupError, UsageError } from "../util/errors.js";
import type { VerifyOptions } from "./options.js";

/** The provider's address, and the client that calls it. */
export interface ProviderTarget extends ProviderAddress {
  /** The URL with its path prefix, and without a slash at the end. */
  baseUrl: string;
  /** The user's own headers, without Host. */
  given: readonly Pair[];
  client: HttpClient;
  /** Set if the user named no provider, so that only messages can be verified. */
  isOnlyForMessages?: boolean;
}

function createTlsContext(options: VerifyOptions): SecureContext | undefined {
  const { ca, clientCert: cert, clientKey: key, clientCertPassword: password, cwd = "." } = options;
  if (cert === undefined && key !== undefined) throw new UsageError("A client key needs its --client-cert.");
  const trusted = ca === undefined || ca.includes("-----BEGIN") ? ca : readFileAt(path.resolve(cwd, ca), ca);
  if (cert === undefined) return trusted === undefined ? undefined : createSecureContext({ ca: trusted });
  try {
    return createSecureContext({ ...loadCredentials({ cert, key, password }, cwd), ca: trusted });
  } catch (error) {
    const lacksKey = key === undefined && errorCode(error) === "ERR_OSSL_UNSUPPORTED";
    const cause = lacksKey ? "it holds no key. Give one with --client-key" : describeCertificateError(error);
    throw new UsageError(`Cannot use the client certificate: ${cause}.`);
  }
}

function checkMessageUrl({ messageUrl = "" }: VerifyOptions): void {
  if (URL.canParse(messageUrl, NO_ADDRESS) && /^https?:$/.test(new URL(messageUrl, NO_ADDRESS).protocol)) return;
  throw new UsageError(
    `The message URL must look like /messages or http://localhost:3000/messages, not "${messageUrl.replace(/[^/]*@/, "")}".`,
  );
}

export function createTarget(written: string, options: VerifyOptions): ProviderTarget {
  checkMessageUrl(options);
  const url = /^https?:\/\//i.test(written) && URL.canParse(written) ? new URL(written) : undefined;
  if (url?.search !== "") {
    throw new UsageError(
      `The base URL must look like http://localhost:3000 or https://host/prefix, not "${written.replace(/[^/]*@/, "")}".`,
    );
  }
  const given = recordToPairs(options.headers ?? {});
  const wrong = given.find(([name, value]) => !TOKEN.test(name) || oneLine(value) !== value.trim());
  if (wrong) throw new UsageError(`The header "${wrong[0]}" has a name or value that cannot be sent.`);
  if (url.username !== "" && headerValues(given, "authorization").length === 0) {
    given.push([
      "Authorization",
      `Basic ${Buffer.from(percentDecode(`${url.username}:${url.password}`)).toString("base64")}`,
    ]);
  }
  const scheme = url.protocol.slice(0, -1);
  const others = given.filter(([name]) => !/^host$/i.test(name));
  return {
    baseUrl: url.origin + url.pathname.replace(/\/+$/, ""),
    scheme,
    host: url.hostname,
    port: url.port || (scheme === "https" ? "443" : "80"),
    given: others,
    headers: [["Host", headerValues(given, "host")[0] ?? url.host], ...others],
    // The client needs no timeout of its own, because each contract's timeout includes connecting.
    client: new HttpClient({
      insecure: options.insecure,
      useEnvProxy: options.useEnvProxy,
      secureContext: createTlsContext(options),
      timeout: 0,
    }),
  };
}

/** The base URL of a run that has none. Nothing is ever sent to it. */
export const NO_ADDRESS = "http://provider.invalid";

/** The target of a run without a provider. An absolute message URL gives it an address. */
export function createMessageTarget(options: VerifyOptions): ProviderTarget {
  checkMessageUrl(options);
  const { messageUrl = "" } = options;
  const url = URL.canParse(messageUrl) ? new URL("/", messageUrl).href : NO_ADDRESS;
  return { ...createTarget(url, options), isOnlyForMessages: true };
}

/**
 * Resolves a link that was captured from a response, and refuses one that leads away from the provider. `from` is the
 * URL of the request that returned the link. The link may also name the provider by an earlier port, if it was
 * restarted, or by the user's Host header.
 */
export function resolveLink(
  name: string,
  link: string,
  from: string,
  { baseUrl, scheme, headers }: ProviderTarget,
): string {
  const { origin } = new URL(baseUrl);
  const own = [origin, from, `${scheme}://${headerValues(headers, "host")[0]}`].filter((url) => URL.canParse(url));
  const to = URL.canParse(link, from) ? new URL(link, from).origin : undefined;
  if (!own.some((url) => new URL(url).origin === to))
    throw new SetupError(
      `the link {${name}} leads to ${to ?? `"${link}"`}, which is not the provider at ${origin}, so nothing was sent`,
    );
  return origin + resolveLinkTarget(link, splitUrl(from).path);
}

/** Adds to a link the query parameters that the contract asks for and the link lacks. */
export function addContractQueries(link: string, { request }: Contract, built: readonly Pair[]): string {
  const asked = new Set(request.flatMap((each) => (each.kind === "value" && each.field === "query" ? each.name : [])));
  const own = decodePairs(splitTarget(link).query);
  const more = built.filter(([name]) => asked.has(name) && !own.some(([each]) => each === name));
  return more.length === 0 ? link : `${link}${link.includes("?") ? "&" : "?"}${encodePairs(more)}`;
}
