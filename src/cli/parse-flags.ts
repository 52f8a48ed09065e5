// This uses Node's own parser. commander would refuse `--strict=false`, which released versions accept.
import { parseArgs } from "node:util";
import { getOrCreate } from "../util/collections.js";
import { UsageError } from "../util/errors.js";
import { didYouMean } from "../util/wording.js";
import type { Flag, Flags } from "./flags.js";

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
