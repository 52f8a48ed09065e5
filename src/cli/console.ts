import childProcess from "node:child_process";
import { createInterface } from "node:readline";
import type { MockEngine } from "../server/engine.js";
import { MocozError } from "../util/errors.js";
import { execute } from "./console-commands.js";

/** Whether this process may read from the terminal. The shell suspends a background job that does so. */
export function isInForeground(): boolean {
  if (process.platform === "win32") return true;
  const { stdout } = childProcess.spawnSync("ps", ["-o", "pgid=,tpgid=", "-p", String(process.pid)], {
    encoding: "utf8",
  });
  const [own, foreground] = (stdout ?? "").trim().split(/\s+/);
  return own === foreground || !own;
}

/** Opens the interactive console. It keeps the terminal's line editing, so that logs and Ctrl-C work as usual. */
export function openConsole(engine: MockEngine, stop: () => void): void {
  if (!isInForeground()) return;
  console.log("Type help for the console's commands.");
  createInterface({ input: process.stdin, terminal: false }).on("line", (text) => {
    const words = text.trim().split(/\s+/);
    try {
      if (words[0] === "quit" || words[0] === "exit") stop();
      else if (words[0] !== "") console.log(execute(engine, words));
    } catch (error) {
      if (!(error instanceof MocozError)) throw error;
      console.log(error.message);
    }
  });
}
