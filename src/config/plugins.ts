import { createRequire } from "node:module";
import path from "node:path";
import { tryStat } from "../load/files.js";
import type { Plugin } from "../load/plugin.js";
import { errorMessage, UsageError } from "../util/errors.js";
import { didYouMean } from "../util/wording.js";
import type { ModuleLoader } from "./modules.js";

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
export function* loadPlugin(written: Plugin | string, cwd: string): ModuleLoader<Plugin> {
  const isNamed = typeof written === "string";
  const plugin = isNamed ? yield* importPlugin(written, cwd) : written;
  assertPlugin(plugin, isNamed ? written : 'An entry of "plugins"');
  return plugin;
}
