import childProcess from "node:child_process";
import { createInterface } from "node:readline";
import { MocozError, UsageError } from "../contract/errors.js";
import { printable } from "../contract/snippet.js";
import { isWritten } from "../load/container.js";
import { routeById } from "../server/admin/api.js";
import { contractDetail, contractSummary } from "../server/admin/views.js";
import type { Engine } from "../server/engine.js";
import type { MockRoute } from "../server/mock-route.js";

const HELP = `list                List the contracts
info ID             Show one
toggle ID           Switch one off or on
response ID STATUS  Make one answer with its response of that status; without STATUS, as it is written
quit                Stop the mock`;

function line(route: MockRoute): string {
  const { id, enabled, hits, description, route: name, responses, pinned } = contractSummary(route);
  const status = pinned
    ? `${"index" in pinned ? responses[pinned.index] : pinned.status} (pinned)`
    : responses.join("/");
  return printable(
    `${String(id).padStart(4)}  ${enabled ? "on " : "off"}  ${name}  ${status}  ${hits} hits${description === name ? "" : `  ${description}`}`,
  );
}

function execute(engine: Engine, [command, id, status]: string[]): string {
  if (command === "help") return HELP;
  if (command === "list") {
    const { proxy } = engine.options;
    return [
      ...engine.router.routes.filter(({ contract }) => isWritten(contract)).map(line),
      ...(proxy ? [`All else goes to ${proxy}`] : []),
    ].join("\n");
  }
  if (command !== "info" && command !== "toggle" && command !== "response")
    throw new UsageError(`There is no command "${command}". Type help.`);
  if (!/^\d+$/.test(id ?? "")) throw new UsageError(`${command} needs a contract's ID, which list shows.`);
  const route = routeById(engine, Number(id));
  if (command === "info") return `${line(route)}\n${route.contract.at}\n${contractDetail(route).source}`;
  if (command === "toggle") route.enabled = !route.enabled;
  else if (status === undefined) route.pin = undefined;
  else route.pinStatus(Number(status));
  return line(route);
}

/** A job in the background of a shell is stopped if it reads from the terminal. */
export function isInForeground(): boolean {
  if (process.platform === "win32") return true;
  const { stdout } = childProcess.spawnSync("ps", ["-o", "pgid=,tpgid=", "-p", String(process.pid)], {
    encoding: "utf8",
  });
  const [own, foreground] = (stdout ?? "").trim().split(/\s+/);
  return own === foreground || !own;
}

/** node-moco's console. The terminal's own line editing is kept, so that log lines and Ctrl-C behave as usual. */
export function openConsole(engine: Engine, stop: () => void): void {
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
