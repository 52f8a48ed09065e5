import { type LoadedConfig, loadConfig } from "../config/config.js";
import type { LoadOptions } from "../load/plugin.js";
import { toArray } from "../util/collections.js";
import { UsageError } from "../util/errors.js";
import type { Limits } from "../util/limits.js";
import { didYouMean } from "../util/wording.js";
import { type Flags, parseFlags } from "./flags.js";

/** The keys of the configuration that are not flags. */
const LIBRARY_KEYS =
  "$schema plugins limits git variables headers states messages beforeRequest provider properties globPattern executor proxyPaths adminHosts admin watch".split(
    " ",
  );
const LIMIT_FLAGS: Record<string, keyof Limits> = {
  "content-length": "requestBody",
  "max-response-size": "responseBody",
  "max-file-size": "contractFile",
};
/** The environment and the configuration cannot set these flags, which differ in meaning between commands or need intent. */
const LOCAL_FLAGS = ["accept-all", "output", "to", "force", "consumer", "consumer-version", "provider"];

const UNIT_MS = new Map(Object.entries({ ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000 }));

const camelCase = (flag: string): string => flag.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
const envName = (flag: string): string => `MOCOZ_${flag.toUpperCase().replaceAll("-", "_")}`;

const configKeysOf = (commands: readonly { flags: Flags }[]): string[] => [
  ...LIBRARY_KEYS,
  "providerName",
  ...commands.flatMap(({ flags }) =>
    Object.keys(flags)
      .filter((flag) => !LOCAL_FLAGS.includes(flag))
      .map(camelCase),
  ),
];

/** The settings of one command. Flags win over MOCOZ_* environment variables, which win over the configuration file. */
export class Invocation {
  private constructor(
    readonly name: string,
    readonly flags: Flags,
    readonly operands: string[],
    readonly config: LoadedConfig,
    readonly given: Map<string, string[]>,
  ) {}

  static async of(name: string, flags: Flags, argv: readonly string[]): Promise<Invocation> {
    const { given, operands } = parseFlags(name, flags, argv);
    const bare = new Invocation(name, flags, operands, {}, given);
    if (Object.keys(flags).length === 0) return bare;
    const config = await loadConfig(process.cwd(), bare.text("config"), bare.list("plugin"));
    return new Invocation(name, flags, operands, config, given);
  }

  /** Returns a key of the configuration that none of these commands knows, if there is one. */
  unknownKey(commands: readonly { flags: Flags }[]): string | undefined {
    const known = configKeysOf(commands);
    return Object.keys(this.config).find((key) => !known.includes(key));
  }

  checkKeys(commands: readonly { flags: Flags }[]): void {
    const unknown = this.unknownKey(commands);
    if (unknown === undefined) return;
    throw new UsageError(
      `The configuration has the unknown key "${unknown}".${didYouMean(unknown, configKeysOf(commands))}`,
    );
  }

  #lookUp(flag: string): { values: string[]; from: string } {
    const given = this.given.get(flag);
    const inEnv = process.env[envName(flag)];
    if (given || LOCAL_FLAGS.includes(flag)) return { values: given ?? [], from: `--${flag}` };
    if (inEnv) return { values: inEnv.split("\n"), from: envName(flag) };
    return {
      values: toArray(this.config[camelCase(flag)]).map(String),
      from: `"${camelCase(flag)}" in the configuration`,
    };
  }

  list(flag: string): string[] {
    return this.#lookUp(flag).values;
  }

  text(flag: string): string | undefined {
    return this.list(flag).at(-1);
  }

  isOn(flag: string): boolean {
    const { values, from } = this.#lookUp(flag);
    const value = values.at(-1) ?? "false";
    if (!/^(true|false|1|0)$/i.test(value)) throw new UsageError(`${from} is true or false, not "${value}".`);
    return /^(true|1)$/i.test(value);
  }

  /** Whether a switch is on by the command line itself, and not by the environment or the configuration. */
  hasFlag(flag: string): boolean {
    return this.given.has(flag) && this.isOn(flag);
  }

  integer(flag: string, least: number, most = Number.MAX_SAFE_INTEGER): number | undefined {
    const { values, from } = this.#lookUp(flag);
    const value = values.at(-1);
    if (value === undefined) return undefined;
    if (/^\d+$/.test(value) && Number(value) >= least && Number(value) <= most) return Number(value);
    throw new UsageError(
      `${from} is a whole number ${most === Number.MAX_SAFE_INTEGER ? `of ${least} or more` : `from ${least} to ${most}`}, not "${value}".`,
    );
  }

  /** Returns a duration in milliseconds. A number without a unit is in `bareUnit`. */
  duration(flag: string, leastMs: number, bareUnit: "ms" | "s" = "ms"): number | undefined {
    const { values, from } = this.#lookUp(flag);
    const value = values.at(-1);
    if (value === undefined) return undefined;
    const [, count, unit = bareUnit] = /^(\d+(?:\.\d+)?) ?([a-z]+)?$/.exec(value) ?? [];
    const ms = Math.round(Number(count) * (UNIT_MS.get(unit) ?? Number.NaN));
    if (ms >= leastMs) return ms;
    throw new UsageError(
      `${from} is a duration${leastMs > 0 ? " above 0" : ""}, such as 200ms, 5s or 2m, not "${value}".`,
    );
  }

  port(flag = "port"): number | undefined {
    return this.integer(flag, 0, 65535);
  }

  /** Splits each `NAME=VALUE` or `NAME: VALUE` of a flag. The error never shows the value, which may be secret. */
  pairs(flag: string, separator: string): [string, string][] {
    const { values, from } = this.#lookUp(flag);
    return values.map((pair) => {
      const at = pair.indexOf(separator);
      if (at < 1) throw new UsageError(`${from} takes ${this.flags[flag]?.value}.`);
      return [pair.slice(0, at).trim(), separator === ":" ? pair.slice(at + 1).trim() : pair.slice(at + 1)];
    });
  }

  get variables(): Record<string, unknown> {
    return { ...this.config.variables, ...Object.fromEntries(this.pairs("var", "=")) };
  }

  sources(operands = this.operands): string[] {
    const named = [...(this.given.get("settings") ?? []), ...(this.given.get("contracts") ?? []), ...operands];
    return named.length > 0 ? named : [...this.list("settings"), ...this.list("contracts")];
  }

  get loadOptions(): LoadOptions {
    const fromFlags = Object.entries(LIMIT_FLAGS)
      .map(([flag, limit]) => [limit, this.integer(flag, 1)])
      .filter(([, value]) => value !== undefined);
    const { MOCOZ_GIT_BRANCH, MOCOZ_GIT_USERNAME, MOCOZ_GIT_PASSWORD } = process.env;
    const { plugins, limits, git } = this.config;
    return {
      env: this.text("env"),
      encoding: this.text("encoding"),
      globalResponseTemplating: this.isOn("global-response-templating"),
      plugins,
      limits: { ...limits, ...Object.fromEntries(fromFlags) },
      git: {
        branch: MOCOZ_GIT_BRANCH ?? git?.branch,
        username: MOCOZ_GIT_USERNAME ?? git?.username,
        password: MOCOZ_GIT_PASSWORD ?? git?.password,
      },
    };
  }
}

/** Returns the first candidate with this name, or throws an error that lists the names. */
export function findByName<T extends { name: string }>(kind: string, name: string, candidates: readonly T[]): T {
  const names = [...new Set(candidates.map((each) => each.name))];
  const found = candidates.find((each) => each.name === name.toLowerCase() || each.name === name);
  if (!found)
    throw new UsageError(`There is no ${kind} "${name}".${didYouMean(name, names, 2)} There are: ${names.join(", ")}.`);
  return found;
}

export interface Command {
  usage: string;
  about: string;
  flags: Flags;
  /** Runs the command and returns the exit code. */
  run(invocation: Invocation): number | Promise<number>;
}
