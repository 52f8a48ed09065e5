import type { LoadedContract } from "../formats/converter.js";
import type { LoadOptions } from "../load/plugin.js";

/** A request on its way to the provider. */
export interface RestRequest {
  method: string;
  url: string;
  headers: Record<string, string | string[]>;
  /** A string, unless it is not UTF-8. */
  body?: string | Uint8Array;
}

/** The provider's response. Header names are in lower case, and content encodings are undone. */
export interface RestResponse {
  status: number;
  headers: Record<string, string | string[]>;
  /** Decoded by its charset. */
  body: string;
  bytes: Uint8Array;
  /** Known only where the contract names a version. */
  version?: string;
}

export interface ExecutedResponse {
  status: number;
  headers?: Record<string, string | string[] | undefined> | Iterable<[string, string]>;
  /** With any content encoding undone. */
  body?: string | Uint8Array | ArrayBuffer;
  version?: string;
}

type Execute = (
  request: RestRequest & { signal: AbortSignal },
) => ExecutedResponse | Response | Promise<ExecutedResponse | Response>;

/** Your own transport. It must not follow redirects. */
export type RestExecutor = Execute | { execute: Execute };

/** It may return variables. */
export type StateHandler = (params: Record<string, unknown>) => unknown;
export type States = Record<string, StateHandler | { setup?: StateHandler; teardown?: StateHandler }>;

/** Fills `${a.b}` in expected JSON. */
export type PropertyProvider =
  ((name: string) => unknown) | ReadonlyMap<string, unknown> | Readonly<Record<string, unknown>>;

export type FetchHandler = (request: Request) => Response | Promise<Response>;

/** A URL, an http.Server, an Express app, a fetch handler, or an app that has one. */
export type Provider =
  | string
  | URL
  | import("node:net").Server
  | FetchHandler
  | { fetch: FetchHandler }
  | { listen: (...args: never[]) => unknown };

export interface VerifyOptions extends LoadOptions {
  provider?: Provider;
  /** The same as a URL in `provider`. */
  baseUrl?: string;
  necessity?: boolean;
  /** Milliseconds for each response. The default is 30,000. */
  timeout?: number;
  variables?: Record<string, unknown>;
  /** Sent with every request, unless its contract says something else about them. */
  headers?: Record<string, string | string[]>;
  states?: States;
  /** Takes Pact's POST of `{ state, params, action }` for the states that have no handler. */
  stateUrl?: string;
  /** May change the request, or return another. */
  beforeRequest?: (request: RestRequest, contract: LoadedContract) => unknown;
  insecure?: boolean;
  /** A certificate to trust: PEM text, or a file. */
  ca?: string;
  /** A certificate to present: PEM text, or a PEM, PKCS#12 or JKS file. */
  clientCert?: string;
  /** Its key, unless `clientCert` holds it: PEM text, or a file. */
  clientKey?: string;
  clientCertPassword?: string;
  properties?: PropertyProvider;
  /** A pattern whose first group names a variable, in place of `{name}`. */
  globPattern?: string | RegExp;
  executor?: RestExecutor;
}

export const DEFAULT_TIMEOUT_MS = 30_000;
