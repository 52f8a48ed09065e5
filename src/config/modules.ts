import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import type { Jiti } from "jiti";
import { lazy } from "../util/lazy.js";

interface Module {
  default?: unknown;
}

/**
 * A generator that yields the path of each module it needs, and is resumed with that module. The same code can then be
 * run by `loadAsync` and by `loadSync`.
 */
export type ModuleLoader<T> = Generator<string, T, Module>;

const library = lazy<typeof import("jiti")>("jiti");
// jiti must not compile mocoz itself again, because a second copy would have its own error classes.
const jitiFor = (file: string): Jiti => library().createJiti(file, { nativeModules: ["mocoz"], tsconfigPaths: true });

const isTypeScript = (file: string): boolean => /\.[cm]?ts$/.test(file);

// jiti's result is copied, because it is a proxy that would return the whole module for a missing default export.
const importModule = async (file: string): Promise<Module> =>
  isTypeScript(file) ? { ...(await jitiFor(file).import<Module>(file)) } : import(pathToFileURL(file).href);

const requireModule = (file: string): Module =>
  isTypeScript(file) ? { ...jitiFor(file)(file) } : createRequire(import.meta.url)(file);

export async function loadAsync<T>(loading: ModuleLoader<T>): Promise<T> {
  let next = loading.next();
  while (!next.done) {
    next = await importModule(next.value).then(
      (module) => loading.next(module),
      (error) => loading.throw(error),
    );
  }
  return next.value;
}

export function loadSync<T>(loading: ModuleLoader<T>): T {
  let next = loading.next();
  while (!next.done) {
    let module: Module;
    try {
      module = requireModule(next.value);
    } catch (error) {
      next = loading.throw(error);
      continue;
    }
    next = loading.next(module);
  }
  return next.value;
}
