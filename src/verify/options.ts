import type { PropertyProvider } from "../compare/json.js";
import type { LoadedContract } from "../formats/converter.js";
import type { LoadOptions } from "../load/plugin.js";
import type { SuiteOptions } from "../run/contract-suite.js";

/** A request that is about to be sent to the provider. */
export interface RestRequest {
  method: string;
  url: string;
  headers: Record<string, string | string[]>;
  /** A string, unless it is not UTF-8. */
  body?: string | Uint8Array;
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

/** A message as the provider sent it. Its body is `json`, `text` or `bytes`. */
export interface ProducedMessage {
  json?: unknown;
  text?: string;
  bytes?: Uint8Array;
  headers?: Record<string, unknown>;
  /** It is compared only if it is given. */
  channel?: string;
}

/** Makes the provider send a message, or waits for one, and returns it. It gets the contract's variables. */
export type MessageProducer = (variables: Record<string, unknown>) => ProducedMessage | Promise<ProducedMessage>;

export type FetchHandler = (request: Request) => Response | Promise<Response>;

/** A URL, an http.Server, an Express or Fastify app, a fetch handler, or an app that has a `fetch` method. */
export type Provider =
  | string
  | URL
  | import("node:net").Server
  | FetchHandler
  | { fetch: FetchHandler }
  | { listen: (...args: never[]) => unknown };

/** A client of an OAuth server. mocoz gets its tokens with the client credentials flow. */
export interface OAuthClient {
  tokenUrl: string;
  clientId: string;
  clientSecret?: string;
  scope?: string | readonly string[];
}

/** A token, a key or `user:password`; a function that is asked for one before each request; or an OAuth client. */
export type AuthCredential = string | (() => string | Promise<string>) | OAuthClient;

export interface VerifyOptions extends LoadOptions, SuiteOptions {
  provider?: Provider;
  /** The same as a URL in `provider`. */
  baseUrl?: string;
  necessity?: boolean;
  /** Milliseconds for each response. The default is 30,000. */
  timeout?: number;
  /** These headers are sent with every request, unless the contract has its own condition on them. */
  headers?: Record<string, string | string[]>;
  /** The credential for each security scheme of an OpenAPI document. */
  auth?: Record<string, AuthCredential>;
  /** After the examples, also send the other requests that the contracts allow, and invalid ones. This writes junk into the provider. */
  vary?: boolean;
  /** With `vary`: the same seed sends the same requests. The default is MOCOZ_SEED, or else a random one. */
  seed?: number;
  /** With `vary`: the number of random combinations of changes for each contract. The default is 0. */
  runs?: number;
  /** @internal Requests with other methods are not sent. */
  methods?: readonly string[];
  states?: States;
  /** For each state that has no handler, `{ state, params, action }` is posted to this URL, as Pact does. */
  stateUrl?: string;
  /** For the description of each message contract, the function that returns the provider's message. */
  messages?: Record<string, MessageProducer>;
  /** For each message that has no function, `{ description, providerStates }` is posted to this URL, as Pact does. */
  messageUrl?: string;
  /** Called before each request is sent. It may change the request, or return another. */
  beforeRequest?: (request: RestRequest, contract: LoadedContract) => unknown;
  /** Reach the provider through the proxy in HTTP_PROXY or HTTPS_PROXY, unless NO_PROXY exempts it. */
  useEnvProxy?: boolean;
  insecure?: boolean;
  /** A certificate to trust: PEM text, or a file. */
  ca?: string;
  /** A certificate to present: PEM text, or a PEM, PKCS#12 or JKS file. */
  clientCert?: string;
  /** The private key, unless `clientCert` contains it: PEM text, or a file. */
  clientKey?: string;
  clientCertPassword?: string;
  properties?: PropertyProvider;
  executor?: RestExecutor;
}
