import { allCommands, COMMANDS } from "./commands.js";

function table(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join("\n");
}

export async function helpFor(name = ""): Promise<string> {
  const command = await COMMANDS.get(name)?.();
  if (!command) {
    const commands = table((await allCommands()).map((each) => [each.name, each.about]));
    return `Usage: mocoz COMMAND [flags]\n\n${commands}\n\nA SOURCE is a folder, file, glob, git URL or npm:PACKAGE. The default is "contracts".\nSee mocoz COMMAND --help.`;
  }
  const flags = Object.entries(command.flags).map(([flag, { short, value, about }]): [string, string] => [
    `${short ? `-${short}, ` : "    "}--${flag} ${value ?? ""}`,
    about,
  ]);
  return `Usage: mocoz ${name} ${command.usage}\n\n${command.about}.${flags.length > 0 ? `\n\n${table(flags)}` : ""}`;
}
