import type { LoadOptions } from "../load/plugin.js";

/** PEM (`cert` and `key`, as text or file names), or a JKS or PKCS#12 `keystore` file. */
export interface TlsOptions {
  cert?: string | Buffer;
  key?: string | Buffer;
  keystore?: string;
  password?: string;
  /** The password of the key, if it is not the store's. */
  keyPassword?: string;
}

/** True for the console, or a file. */
export type LogOption = boolean | string | { file?: string; charset?: string };

export interface ServeOptions extends LoadOptions {
  /** The default is a free port. */
  port?: number;
  /** The default is 127.0.0.1. */
  host?: string;
  variables?: Record<string, unknown>;
  /** Where to pass the requests that no contract matches. */
  proxy?: string;
  /** Pass on only the paths that start with one of these. */
  proxyPaths?: readonly string[];
  /** Reach other servers through the proxy in HTTP_PROXY or HTTPS_PROXY, unless NO_PROXY exempts them. */
  useEnvProxy?: boolean;
  /** Answer every preflight, and let every origin read every answer. */
  cors?: boolean;
  /** Answer 401 to a request that lacks the credentials that its OpenAPI operation asks for. */
  security?: boolean;
  https?: TlsOptions;
  /** False turns off the API and page under /__mocoz/. */
  admin?: boolean;
  adminToken?: string;
  /** More host names under which the admin API answers. */
  adminHosts?: readonly string[];
  /** Origins, such as https://api.example.com. This process's calls to them reach the mock, until it is closed. */
  intercept?: string | readonly string[];
  /** Vary each response within what its contract's rules allow, starting with the edge cases. */
  vary?: boolean;
  /** The same seed gives the same varied answers. The default is MOCOZ_SEED, or else a random one. */
  seed?: number;
  /** A folder in which to record the contracts that are used, for `check --usage`. The default is MOCOZ_USAGE. */
  usage?: string;
  /** Reload when a contract file changes. */
  watch?: boolean;
  /** Log whole requests and responses. */
  log?: LogOption;
}
