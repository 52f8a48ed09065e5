import { VERSION } from "../util/version.js";
import type { Command } from "./invocation.js";

const moco = (about: string) => async (): Promise<Command> => (await import("./commands/serve.js")).mocoCommand(about);

const version: Command = {
  usage: "",
  about: "Print the version",
  flags: {},
  run() {
    console.log(VERSION);
    return 0;
  },
};

/** The table of commands. A command's code is loaded only when it runs. */
export const COMMANDS: ReadonlyMap<string, () => Promise<Command>> = new Map(
  Object.entries({
    serve: async () => (await import("./commands/serve.js")).command,
    verify: async () => (await import("./commands/verify.js")).command,
    check: async () => (await import("./commands/check.js")).command,
    diff: async () => (await import("./commands/diff.js")).command,
    convert: async () => (await import("./commands/convert.js")).command,
    generate: async () => (await import("./commands/generate.js")).command,
    record: async () => (await import("./commands/record.js")).command,
    publish: async () => (await import("./commands/publish.js")).command,
    "can-i-deploy": async () => (await import("./commands/can-i-deploy.js")).command,
    "record-deployment": async () => (await import("./commands/deployments.js")).recordDeploymentCommand,
    "record-undeployment": async () => (await import("./commands/deployments.js")).recordUndeploymentCommand,
    "who-uses": async () => (await import("./commands/who-uses.js")).command,
    status: async () => (await import("./commands/status.js")).command,
    init: async () => (await import("./commands/init.js")).command,
    http: moco("Moco's HTTP server, on a free port unless -p gives one"),
    start: moco("The same as http"),
    https: moco("Moco's HTTPS server"),
    socket: moco("Moco's raw TCP server"),
    shutdown: async () => (await import("./commands/shutdown.js")).command,
    version: async () => version,
  }),
);

export const allCommands = (): Promise<(Command & { name: string })[]> =>
  Promise.all(Array.from(COMMANDS, async ([name, load]) => ({ name, ...(await load()) })));

function table(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join("\n");
}

export async function helpFor(name = ""): Promise<string> {
  const command = await COMMANDS.get(name)?.();
  if (!command) {
    const commands = table((await allCommands()).map((each) => [each.name, each.about]));
    return `Usage: mocoz COMMAND [flags]\n\n${commands}\n\nA SOURCE is a folder, file, glob, URL, git URL or npm:PACKAGE. The default is "contracts".\nSee mocoz COMMAND --help.`;
  }
  const flags = Object.entries(command.flags).map(([flag, { short, value, about }]): [string, string] => [
    `${short ? `-${short}, ` : "    "}--${flag} ${value ?? ""}`,
    about,
  ]);
  return `Usage: mocoz ${name} ${command.usage}\n\n${command.about}.${flags.length > 0 ? `\n\n${table(flags)}` : ""}`;
}
