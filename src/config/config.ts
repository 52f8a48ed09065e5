import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { codeOf, MocozError, messageOf, UsageError } from "../contract/errors.js";
import { isObject, toPlain } from "../contract/json/value.js";
import { DEFAULT_LIMITS } from "../contract/limits.js";
import { didYouMean } from "../contract/spelling.js";
import { OpenFile } from "../load/contract-file.js";
import { statOf } from "../load/files.js";
import type { Sources } from "../load/load.js";
import type { Plugin } from "../load/plugin.js";
import type { ServeOptions } from "../server/options.js";
import type { VerifyOptions } from "../verify/options.js";

/** mocoz.config.json or mocoz.config.mjs. Beside these keys it takes each flag of the command line, in camelCase. */
export interface Config<P = Plugin | string> extends Omit<VerifyOptions & ServeOptions, "plugins" | "https" | "log"> {
  contracts?: Sources;
  /** Plug-ins, or the modules that export them. */
  plugins?: readonly P[];
  [flag: string]: unknown;
}

export type LoadedConfig = Config<Plugin>;

const PLUGIN_KEYS = ["name", "converters", "sources", "testGenerators", "stubGenerators", "runners", "postProcessStub"];

/** Yields each module that it needs, so that one piece of code serves callers that can wait and those that cannot. */
type Loading<T> = Generator<string, T, { default?: unknown }>;

function* loadPlugin(written: Plugin | string, cwd: string): Loading<Plugin> {
  let plugin: unknown = written;
  if (typeof written === "string") {
    const local = path.resolve(cwd, written);
    try {
      const module = yield statOf(local)?.isFile()
        ? local
        : createRequire(path.join(cwd, "package.json")).resolve(written);
      plugin = module.default ?? module;
    } catch (error) {
      throw new UsageError(`Cannot load the plug-in ${written}: ${messageOf(error).split("\n")[0]}`);
    }
  }
  const keys = typeof plugin === "object" && plugin !== null ? Object.keys(plugin) : [];
  const unknown = keys.find((key) => !PLUGIN_KEYS.includes(key));
  if (unknown !== undefined || !keys.includes("name")) {
    const cause =
      unknown === undefined
        ? "It must be an object with a name."
        : `It has the unknown key "${unknown}".${didYouMean(unknown, PLUGIN_KEYS)}`;
    throw new UsageError(
      `${typeof written === "string" ? written : 'An entry of "plugins"'} is not a plug-in. ${cause}`,
    );
  }
  return plugin as Plugin;
}

function checkLimits(limits: object = {}): void {
  for (const [name, value] of Object.entries(limits)) {
    if (!Object.hasOwn(DEFAULT_LIMITS, name))
      throw new UsageError(`Unknown limit "${name}".${didYouMean(name, Object.keys(DEFAULT_LIMITS))}`);
    if (!Number.isSafeInteger(value) || value < 1)
      throw new UsageError(`The limit "${name}" must be a whole number above 0.`);
  }
}

function* load(cwd: string, named: string | undefined, morePlugins: readonly string[]): Loading<LoadedConfig> {
  const name = named ?? ["mocoz.config.mjs", "mocoz.config.json"].find((each) => statOf(path.resolve(cwd, each)));
  let config: unknown = {};
  if (name !== undefined) {
    const file = path.resolve(cwd, name);
    try {
      config = name.endsWith(".json") ? toPlain(new OpenFile(file, name, true, {}).data ?? {}) : (yield file).default;
    } catch (error) {
      if (error instanceof MocozError) throw error;
      throw new UsageError(
        `Cannot load ${name}: ${codeOf(error) === "ERR_REQUIRE_ASYNC_MODULE" ? "here it cannot use a top-level await" : messageOf(error)}`,
      );
    }
    if (!isObject(config))
      throw new UsageError(`${name} must ${name.endsWith(".json") ? "hold" : "export as its default"} an object.`);
  }
  checkLimits((config as Config).limits);
  const plugins: Plugin[] = [];
  for (const plugin of [...morePlugins, ...((config as Config).plugins ?? [])])
    plugins.push(yield* loadPlugin(plugin, cwd));
  return { ...(config as Config), plugins };
}

export async function loadConfig(
  cwd: string,
  named?: string,
  morePlugins: readonly string[] = [],
): Promise<LoadedConfig> {
  const loading = load(cwd, named, morePlugins);
  let next = loading.next();
  while (!next.done) {
    next = await import(pathToFileURL(next.value).href).then(
      (module) => loading.next(module),
      (error) => loading.throw(error),
    );
  }
  return next.value;
}

export function loadConfigSync(cwd: string): LoadedConfig {
  const loading = load(cwd, process.env.MOCOZ_CONFIG, []);
  let next = loading.next();
  while (!next.done) {
    let module: { default?: unknown };
    try {
      module = createRequire(import.meta.url)(next.value);
    } catch (error) {
      next = loading.throw(error);
      continue;
    }
    next = loading.next(module);
  }
  return next.value;
}
