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
