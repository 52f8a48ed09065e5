import { createRequire } from "node:module";

const load = createRequire(import.meta.url);

/** Loads a heavy package on first use. It uses `require`, so that loading contracts stays synchronous. */
export function lazy<T>(name: string): () => T {
  let loaded: T | undefined;
  return () => {
    loaded ??= load(name) as T;
    return loaded;
  };
}

// These modules of Node's own are slow to load, and a plain mock does not need them.
export const nodeCrypto = lazy<typeof import("node:crypto")>("node:crypto");
export const nodeHttps = lazy<typeof import("node:https")>("node:https");

/** Returns a function that calls `make` on first use, and gives the same result from then on. */
export function once<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}
