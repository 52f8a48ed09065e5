import type { LoadedContract } from "../formats/converter.js";
import type { LoadOptions } from "../load/plugin.js";

/** A request that is about to be sent to the provider. */
export interface RestRequest {
  method: string;
  url: string;
  headers: Record<string, string | string[]>;
  /** A string, unless it is not UTF-8. */
  body?: string | Uint8Array;
}

/** The provider's response. Header names are in lower case, and the body is already decompressed. */
export interface RestResponse {
  status: number;
  headers: Record<string, string | string[]>;
  /** The body, decoded by its charset. */
  body: string;
  bytes: Uint8Array;
  /** The HTTP version. It is set only if the contract names a version. */
  version?: string;
}

export interface ExecutedResponse {
  status: number;
  headers?: Record<string, string | string[] | undefined> | Iterable<[string, string]>;
  /** The body, already decompressed. */
  body?: string | Uint8Array | ArrayBuffer;
  version?: string;
}

type Execute = (
  request: RestRequest & { signal: AbortSignal },
) => ExecutedResponse | Response | Promise<ExecutedResponse | Response>;

/** Your own function for sending requests. It must not follow redirects. */
export type RestExecutor = Execute | { execute: Execute };

/** Puts the provider into a state, or takes it out. It may return an object of variables. */
export type StateHandler = (params: Record<string, unknown>) => unknown;
export type States = Record<string, StateHandler | { setup?: StateHandler; teardown?: StateHandler }>;

/** Gives the values for `${a.b}` in expected JSON. */
export type PropertyProvider =
  ((name: string) => unknown) | ReadonlyMap<string, unknown> | Readonly<Record<string, unknown>>;

export type FetchHandler = (request: Request) => Response | Promise<Response>;

/** A URL, an http.Server, an Express or Fastify app, a fetch handler, or an app that has a `fetch` method. */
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
  /** These headers are sent with every request, unless the contract has its own condition on them. */
  headers?: Record<string, string | string[]>;
  states?: States;
  /** For each state that has no handler, `{ state, params, action }` is posted to this URL, as Pact does. */
  stateUrl?: string;
  /** Called before each request is sent. It may change the request, or return another. */
  beforeRequest?: (request: RestRequest, contract: LoadedContract) => unknown;
  insecure?: boolean;
  /** A certificate to trust: PEM text, or a file. */
  ca?: string;
  /** A certificate to present: PEM text, or a PEM, PKCS#12 or JKS file. */
  clientCert?: string;
  /** The private key, unless `clientCert` contains it: PEM text, or a file. */
  clientKey?: string;
  clientCertPassword?: string;
  properties?: PropertyProvider;
  /** A pattern for variables to use instead of `{name}`. Its first group is the variable's name. */
  globPattern?: string | RegExp;
  executor?: RestExecutor;
}

export const DEFAULT_TIMEOUT_MS = 30_000;
