import { VERSION } from "../../util/version.js";
import type { Command } from "../command.js";

function version(): number {
  console.log(VERSION);
  return 0;
}

export const command: Command = { usage: "", about: "Print the version", flags: {}, run: version };
