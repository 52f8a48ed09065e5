import type { Flags } from "./flags.js";
import type { Invocation } from "./invocation.js";

export interface Command {
  usage: string;
  about: string;
  flags: Flags;
  /** Runs the command and returns the exit code. */
  run(invocation: Invocation): number | Promise<number>;
}
