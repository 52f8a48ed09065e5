import { COMMANDS } from "./commands.js";

/** Put in by the build. */
declare const MOCOZ_VERSION: string;

function table(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join("\n");
}

export function helpFor(name: string | undefined): string {
  const command = name !== undefined && Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
  if (!command) {
    const commands = table(Object.entries(COMMANDS).map(([each, { about }]) => [each, about]));
    return `Usage: mocoz COMMAND [flags]\n\n${commands}\n\nA SOURCE is a folder, file, glob, git URL or npm:PACKAGE. The default is "contracts".\nSee mocoz COMMAND --help.`;
  }
  const flags = Object.entries(command.flags).map(([flag, { short, value, about }]): [string, string] => [
    `${short ? `-${short}, ` : "    "}--${flag} ${value ?? ""}`,
    about,
  ]);
  return `Usage: mocoz ${name} ${command.usage}\n\n${command.about}.${flags.length > 0 ? `\n\n${table(flags)}` : ""}`;
}

export function version(): number {
  console.log(MOCOZ_VERSION);
  return 0;
}
