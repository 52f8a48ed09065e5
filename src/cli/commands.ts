import type { Command } from "./command.js";

const moco = (about: string) => async (): Promise<Command> => (await import("./commands/serve.js")).mocoCommand(about);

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
    init: async () => (await import("./commands/init.js")).command,
    http: moco("Moco's HTTP server, on a free port unless -p gives one"),
    start: moco("The same as http"),
    https: moco("Moco's HTTPS server"),
    socket: moco("Moco's raw TCP server"),
    shutdown: async () => (await import("./commands/shutdown.js")).command,
    version: async () => (await import("./commands/version.js")).command,
  }),
);

export const allCommands = (): Promise<(Command & { name: string })[]> =>
  Promise.all(Array.from(COMMANDS, async ([name, load]) => ({ name, ...(await load()) })));
