import { createRequire } from "node:module";

const load = createRequire(import.meta.url);

/** A heavy package, loaded on first use. `require` keeps the loading of contracts synchronous. */
export function lazy<T>(name: string): () => T {
  let loaded: T | undefined;
  return () => {
    loaded ??= load(name) as T;
    return loaded;
  };
}

// The heavy ones among Node's own modules, which a plain mock does not need.
export const nodeCrypto = lazy<typeof import("node:crypto")>("node:crypto");
export const nodeHttps = lazy<typeof import("node:https")>("node:https");
