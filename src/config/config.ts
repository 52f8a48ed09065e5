import { createRequire } from "node:module";
import path from "node:path";
import { isObject, toPlain } from "../json/value.js";
import { LazyContractFile } from "../load/contract-file.js";
import { tryStat } from "../load/files.js";
import type { Sources } from "../load/load.js";
import type { Plugin } from "../load/plugin.js";
import type { ServeOptions } from "../server/options.js";
import { errorCode, errorMessage, MocozError, UsageError } from "../util/errors.js";
import { DEFAULT_LIMITS } from "../util/limits.js";
import { didYouMean } from "../util/wording.js";
import type { VerifyOptions } from "../verify/options.js";
import { loadAsync, loadSync, type ModuleLoader } from "./modules.js";

/** The configuration file. In addition to these keys, it accepts each flag of the command line in camelCase. */
export interface Config<P = Plugin | string>
  extends Omit<VerifyOptions & ServeOptions, "plugins" | "https" | "log" | "intercept"> {
  contracts?: Sources;
  /** Plug-ins, or the modules that export them. */
  plugins?: readonly P[];
  [flag: string]: unknown;
}

export type LoadedConfig = Config<Plugin>;

const CONFIG_FILES = ["mocoz.config.mjs", "mocoz.config.json", "mocoz.config.ts", "mocoz.config.mts"];

export const configFileIn = (folder: string): string | undefined =>
  CONFIG_FILES.find((name) => tryStat(path.resolve(folder, name)));

function checkLimits(limits: object = {}): void {
  for (const [name, value] of Object.entries(limits)) {
    if (!Object.hasOwn(DEFAULT_LIMITS, name))
      throw new UsageError(`Unknown limit "${name}".${didYouMean(name, Object.keys(DEFAULT_LIMITS))}`);
    if (!Number.isSafeInteger(value) || value < 1)
      throw new UsageError(`The limit "${name}" must be a whole number above 0.`);
  }
}

function* readConfig(name: string, cwd: string): ModuleLoader<Config> {
  const file = path.resolve(cwd, name);
  const isJson = name.endsWith(".json");
  let config: unknown;
  try {
    config = isJson ? toPlain(new LazyContractFile(file, name, true, {}).data ?? {}) : (yield file).default;
  } catch (error) {
    if (error instanceof MocozError) throw error;
    const mustWait = errorCode(error) === "ERR_REQUIRE_ASYNC_MODULE";
    throw new UsageError(
      `Cannot load ${name}: ${mustWait ? "here it cannot use a top-level await" : errorMessage(error)}`,
    );
  }
  if (!isObject(config)) throw new UsageError(`${name} must ${isJson ? "hold" : "export as its default"} an object.`);
  return config;
}

function* load(cwd: string, named: string | undefined, morePlugins: readonly string[]): ModuleLoader<LoadedConfig> {
  const name = named ?? configFileIn(cwd);
  const config = name === undefined ? {} : yield* readConfig(name, cwd);
  checkLimits(config.limits);
  const plugins: Plugin[] = [];
  for (const plugin of [...morePlugins, ...(config.plugins ?? [])]) plugins.push(yield* loadPlugin(plugin, cwd));
  return { ...config, plugins };
}

export const loadConfig = (cwd: string, named?: string, morePlugins: readonly string[] = []): Promise<LoadedConfig> =>
  loadAsync(load(cwd, named, morePlugins));

export const loadConfigSync = (cwd: string): LoadedConfig => loadSync(load(cwd, process.env.MOCOZ_CONFIG, []));

const PLUGIN_KEYS = ["name", "converters", "sources", "testGenerators", "stubGenerators", "runners", "postProcessStub"];

function assertPlugin(value: unknown, name: string): asserts value is Plugin {
  const keys = typeof value === "object" && value !== null ? Object.keys(value) : [];
  const unknown = keys.find((key) => !PLUGIN_KEYS.includes(key));
  const refusal = (cause: string): UsageError => new UsageError(`${name} is not a plug-in. ${cause}`);
  if (unknown !== undefined) throw refusal(`It has the unknown key "${unknown}".${didYouMean(unknown, PLUGIN_KEYS)}`);
  if (!keys.includes("name")) throw refusal("It must be an object with a name.");
}

function* importPlugin(name: string, cwd: string): ModuleLoader<unknown> {
  const local = path.resolve(cwd, name);
  try {
    const module = yield tryStat(local)?.isFile() ? local : createRequire(path.join(cwd, "package.json")).resolve(name);
    return module.default ?? module;
  } catch (error) {
    throw new UsageError(`Cannot load the plug-in ${name}: ${errorMessage(error).split("\n")[0]}`);
  }
}

/** Checks and returns a plug-in. A string names the file or package that exports one. */
function* loadPlugin(written: Plugin | string, cwd: string): ModuleLoader<Plugin> {
  const isNamed = typeof written === "string";
  const plugin = isNamed ? yield* importPlugin(written, cwd) : written;
  assertPlugin(plugin, isNamed ? written : 'An entry of "plugins"');
  return plugin;
}
