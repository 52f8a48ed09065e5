#!/usr/bin/env node
import { errorCode, errorMessage, MocozError, ProviderError, UsageError } from "../util/errors.js";
import { didYouMean } from "../util/wording.js";
import { allCommands, COMMANDS, helpFor } from "./commands.js";
import { Invocation } from "./invocation.js";

async function main([first, ...argv]: string[]): Promise<number> {
  const name = first !== undefined && /^(--version|-[vV])$/.test(first) ? "version" : first;
  const isHelp = (arg: string): boolean => arg === "--help" || arg === "-h";
  if (name === undefined || name === "help" || isHelp(name) || argv.some(isHelp)) {
    const text = await helpFor(name === "help" ? argv[0] : name);
    (name === undefined ? console.error : console.log)(text);
    return name === undefined ? 2 : 0;
  }
  const command = await COMMANDS.get(name)?.();
  if (!command)
    throw new UsageError(`There is no command "${name}".${didYouMean(name, COMMANDS.keys(), 3)} See mocoz --help.`);
  const invocation = await Invocation.of(name, command.flags, argv);
  // All commands share one configuration. The other commands are loaded only if it has a key that this command does not
  // know.
  if (invocation.unknownKey([command]) !== undefined) invocation.checkKeys(await allCommands());
  return command.run(invocation);
}

let hasLostOutput = false;
// If the reader of the output exits early, as `head` does, the mock keeps running and the exit code stays the same.
process.stdout.on("error", (error) => {
  if (errorCode(error) === "EPIPE" || hasLostOutput) return;
  hasLostOutput = true;
  console.error(`mocoz: Cannot write to the standard output: ${errorMessage(error)}`);
});

const code = await main(process.argv.slice(2)).catch((error: unknown) => {
  const isExplained = error instanceof MocozError || errorCode(error) !== undefined;
  console.error(isExplained ? `mocoz: ${errorMessage(error)}` : error);
  return error instanceof ProviderError ? 1 : 2;
});
// A configuration or a plug-in may keep a connection open, so the process is ended explicitly once its output is
// written.
const exit = (): void => void process.stderr.write("", () => process.exit(hasLostOutput ? 2 : code));
// A failed write is reported one tick later.
process.stdout.write("", () => setImmediate(exit));
