import childProcess from "node:child_process";
import { createInterface } from "node:readline";
import { printable } from "../json/snippet.js";
import { isUserWritten } from "../load/container.js";
import { FAULTS } from "../model/definition.js";
import type { ContractSummary } from "../server/admin/api-types.js";
import { parseFault, routeById, setScenarioState } from "../server/admin/changes.js";
import { contractDetail, contractSummary, listScenarioViews } from "../server/admin/views.js";
import type { MockEngine } from "../server/engine.js";
import type { MockRoute } from "../server/mock-route.js";
import { MocozError, UsageError } from "../util/errors.js";
import { pluralize } from "../util/wording.js";

const HELP = `list                 List the contracts
info ID              Show one
toggle ID            Switch one off or on
response ID STATUS   Make one answer with its response of that status; without STATUS, as it is written
fault ID FAULT       Break one's connection: ${FAULTS.join(", ")}; without FAULT, as it is written
scenario NAME STATE  Move a scenario to a state; without them, list the scenarios
reset                Undo all changes, and forget the requests
quit                 Stop the mock`;

function statusOf({ responses, pinned }: ContractSummary): string {
  if (!pinned) return responses.join("/");
  return `${"index" in pinned ? responses[pinned.index] : pinned.status} (pinned)`;
}

function line(route: MockRoute, engine: MockEngine): string {
  const summary = contractSummary(route, engine);
  const { id, enabled, hits, description, route: name, fault, due, warnings } = summary;
  const columns = [
    String(id).padStart(4),
    enabled ? "on " : "off",
    name,
    statusOf(summary),
    fault && `fault: ${fault}`,
    due !== undefined && (due ? "due" : "waiting"),
    `${hits} hits`,
    description !== name && description,
    warnings && `(${pluralize(warnings.length, "warning")})`,
  ];
  return printable(columns.filter(Boolean).join("  "));
}

function info(route: MockRoute, engine: MockEngine): string {
  const { source, warnings = [] } = contractDetail(route, engine);
  const warned = warnings.map((warning) => printable(`warning: line ${warning.line}: ${warning.message}`));
  return [line(route, engine), route.contract.at, ...warned, source].join("\n");
}

function list(engine: MockEngine): string {
  const { proxy } = engine.options;
  const lines = engine.router.routes
    .filter(({ contract }) => isUserWritten(contract))
    .map((route) => line(route, engine));
  return [...lines, ...(proxy ? [`All else goes to ${proxy}`] : [])].join("\n");
}

/** Both the name and the state may contain spaces, so the longest known name that starts the line is taken. */
function scenario(engine: MockEngine, words: string[]): string {
  const text = words.join(" ");
  const names = listScenarioViews(engine).map(({ name }) => name);
  const name =
    names.toSorted((a, b) => b.length - a.length).find((each) => `${text} `.startsWith(`${each} `)) ?? words[0];
  if (name !== undefined) setScenarioState(engine, name, text.slice(name.length + 1));
  const lines = listScenarioViews(engine).map((each) =>
    printable(`${each.name}: ${each.state}  (${each.states.join(", ")})`),
  );
  return lines.join("\n") || "There are no scenarios.";
}

const CHANGES = new Map<string, (route: MockRoute, value: string | undefined) => void>([
  [
    "toggle",
    (route) => {
      route.enabled = !route.enabled;
    },
  ],
  [
    "response",
    (route, status) => {
      if (status === undefined) route.pin = undefined;
      else route.pinStatus(Number(status));
    },
  ],
  [
    "fault",
    (route, name) => {
      route.fault = parseFault(name);
    },
  ],
]);

/** Runs one line that was typed into the console, and returns the text to print. */
function execute(engine: MockEngine, [command = "", ...words]: string[]): string {
  if (command === "help") return HELP;
  if (command === "list") return list(engine);
  if (command === "scenario") return scenario(engine, words);
  if (command === "reset") {
    engine.reset();
    return "All is as it is written.";
  }
  const change = CHANGES.get(command);
  if (!change && command !== "info") throw new UsageError(`There is no command "${command}". Type help.`);
  const [id = "", value] = words;
  if (!/^\d+$/.test(id)) throw new UsageError(`${command} needs a contract's ID, which list shows.`);
  const route = routeById(engine, Number(id));
  if (!change) return info(route, engine);
  change(route, value);
  return line(route, engine);
}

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
