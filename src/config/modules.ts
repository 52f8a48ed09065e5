import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import type { Jiti } from "jiti";
import { lazy } from "../util/lazy.js";

interface Module {
  default?: unknown;
}

/** Yields each file that it needs, so that one piece of code serves callers that can wait and those that cannot. */
export type Loading<T> = Generator<string, T, Module>;

const library = lazy<typeof import("jiti")>("jiti");
// mocoz itself is never compiled again: a second copy would have other error classes.
const jitiFor = (file: string): Jiti => library().createJiti(file, { nativeModules: ["mocoz"], tsconfigPaths: true });

const isTypeScript = (file: string): boolean => /\.[cm]?ts$/.test(file);

// What jiti gives is copied, since it would stand in for a default export that is missing.
const importModule = async (file: string): Promise<Module> =>
  isTypeScript(file) ? { ...(await jitiFor(file).import<Module>(file)) } : import(pathToFileURL(file).href);

const requireModule = (file: string): Module =>
  isTypeScript(file) ? { ...jitiFor(file)(file) } : createRequire(import.meta.url)(file);

export async function loadAsync<T>(loading: Loading<T>): Promise<T> {
  let next = loading.next();
  while (!next.done) {
    next = await importModule(next.value).then(
      (module) => loading.next(module),
      (error) => loading.throw(error),
    );
  }
  return next.value;
}

export function loadSync<T>(loading: Loading<T>): T {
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
