import type { Flags } from "./flags.js";
import type { Invocation } from "./invocation.js";

export interface Command {
  usage: string;
  about: string;
  flags: Flags;
  /** Gives the exit code. */
  run(invocation: Invocation): number | Promise<number>;
}
