import path from "node:path";
import { configFileIn } from "../../config/config.js";
import { tryStat } from "../../load/files.js";
import { writeFile } from "../../load/write-file.js";
import type { Command, Invocation } from "../invocation.js";
import { detectProject, readIn } from "./init/detect-project.js";
import { CONTRACT, configFor, consumerTest, EDITOR_SETTINGS, providerTest } from "./init/starter.js";

function init({ operands: [folder = "."] }: Invocation): number {
  const project = detectProject(folder);
  const exists = (name: string): boolean => tryStat(path.join(folder, name)) !== undefined;
  // Existing files are looked for under every extension. A second configuration would be ignored, and a second test
  // would run too.
  const config = configFileIn(folder) ?? `mocoz.config.${project.isTypeScript ? "ts" : "mjs"}`;
  const testFile = (side: string): string =>
    ["ts", "js", "mjs"].map((extension) => `test/${side}.test.${extension}`).find(exists) ??
    `test/${side}.test.${project.testExtension}`;
  const files = {
    "contracts/hello.json": CONTRACT,
    [config]: configFor(project),
    [testFile("consumer")]: consumerTest(project),
    [testFile("provider")]: providerTest(project),
    ".vscode/settings.json": EDITOR_SETTINGS,
  };
  for (const [name, content] of Object.entries(files)) {
    const isKept = exists(name);
    if (!isKept) writeFile(path.join(folder, name), content);
    console.log(`${isKept ? "Kept " : "Wrote"} ${path.join(folder, name)}`);
  }
  if (!readIn(folder, ".vscode/settings.json")?.includes("mocoz"))
    console.log(`\nFor completion in contracts, add to .vscode/settings.json:\n${EDITOR_SETTINGS}`);
  console.log("\nServe the mock:  npx mocoz serve");
  console.log(`Run the tests:   ${project.testCommand} ${testFile("consumer")} ${testFile("provider")}`);
  return 0;
}

export const command: Command = {
  usage: "[FOLDER]",
  about: "Write a starter contract, a configuration, and a test for each side",
  flags: {},
  run: init,
};
