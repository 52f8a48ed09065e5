import { parseArgs } from "node:util";
import { getOrCreate } from "../util/collections.js";
import { UsageError } from "../util/errors.js";
import { didYouMean } from "../util/wording.js";

export interface Flag {
  about: string;
  /** The name of its value in the help. A flag without one is a switch. */
  value?: string;
  short?: string;
  repeats?: boolean;
  /** Other names for the flag, which other tools use. */
  aliases?: string[];
}

export type Flags = Record<string, Flag>;

// The flags that several commands share.

export const CONFIG: Flags = {
  config: { value: "FILE", about: "The configuration file (default: mocoz.config.ts, .mjs or .json)" },
};

export const LOADING: Flags = {
  settings: { short: "g", value: "FILE", about: "A settings file: a list of includes" },
  env: { short: "e", value: "ENV", about: "Keep only the settings with this env" },
  encoding: { value: "NAME", about: "The encoding of contract files that are not UTF-8" },
  "global-response-templating": { about: "Render every WireMock stub as a template" },
  "max-file-size": { value: "BYTES", about: "The largest contract file" },
  plugin: { value: "MODULE", repeats: true, about: "Load a plug-in" },
  ...CONFIG,
};

export const REPORTING: Flags = {
  reporter: { value: "NAME[=FILE]", repeats: true, about: "text, json, junit, github or markdown" },
  output: { short: "o", value: "FILE", repeats: true, about: "Write the report to a file" },
};

export const VARIABLE: Flag = { value: "NAME=VALUE", repeats: true, about: "Give a variable a value" };
export const PORT: Flag = { short: "p", value: "PORT", about: "The port; 0 is a free one" };
export const HOST: Flag = {
  short: "a",
  value: "ADDRESS",
  aliases: ["address"],
  about: "The address to listen on (default: 127.0.0.1)",
};
export const USE_ENV_PROXY: Flag = {
  about: "Call other hosts through HTTP_PROXY or HTTPS_PROXY, except those in NO_PROXY",
};
export const QUIET: Flag = { short: "q", about: "Log no requests" };
export const SHUTDOWN_PORT: Flag = {
  short: "s",
  value: "PORT",
  about: "A port on loopback through which `mocoz shutdown` stops the mock",
};
export const MAX_RESPONSE: Flag = { value: "BYTES", about: "The largest response that is held in memory" };

export const NAMING: Flags = {
  consumer: { value: "NAME", about: "The consumer's name in a pact" },
  provider: { value: "NAME", about: "The provider's name in a pact" },
};

export const MAX_REQUEST: Flag = {
  value: "BYTES",
  about: "The largest request body (default: 50 MiB, and 1 MiB for Moco's commands)",
};

// This uses Node's own parser. commander would refuse `--strict=false`, which released versions accept.

export interface ParsedArguments {
  /** The values of each flag, under its main name. A switch has the value "true". */
  given: Map<string, string[]>;
  operands: string[];
}

function flagsByName(flags: Flags): Map<string, Flag & { name: string }> {
  const byName = new Map<string, Flag & { name: string }>();
  for (const [name, flag] of Object.entries(flags)) {
    byName.set(name, { ...flag, name });
    for (const alias of flag.aliases ?? []) byName.set(alias, { ...flag, name, short: undefined });
  }
  return byName;
}

export function parseFlags(command: string, flags: Flags, argv: readonly string[]): ParsedArguments {
  const byName = flagsByName(flags);
  const options = Object.fromEntries(
    Array.from(byName, ([spelling, { value, short }]) => [
      spelling,
      { type: value ? "string" : "boolean", ...(short && { short }) } as const,
    ]),
  );
  // Moco also accepts its long flags with one dash.
  const args = argv.map((arg) => (/^-[a-z][a-z-]+$/.test(arg) && byName.has(arg.slice(1)) ? `-${arg}` : arg));
  const parsed: ParsedArguments = { given: new Map(), operands: [] };
  for (const token of parseArgs({ args, options, strict: false, tokens: true, allowPositionals: true }).tokens) {
    if (token.kind === "positional") parsed.operands.push(token.value);
    if (token.kind !== "option") continue;
    const flag = byName.get(token.name);
    if (!flag) {
      const known = Array.from(byName.keys(), (each) => `--${each}`);
      const hint = didYouMean(token.rawName, known, token.name.length > 3 ? 3 : 0);
      throw new UsageError(`mocoz ${command} has no flag ${token.rawName}.${hint} See mocoz ${command} --help.`);
    }
    const lacksValue = token.value === undefined || (!token.inlineValue && /^--?[a-zA-Z][\w-]*$/.test(token.value));
    if (flag.value && lacksValue) throw new UsageError(`${token.rawName} needs a value: ${flag.value}.`);
    getOrCreate(parsed.given, flag.name, (): string[] => []).push(token.value ?? "true");
  }
  return parsed;
}
