import path from "node:path";
import { readLocated, statOf } from "../../load/files.js";
import type { Command } from "../command.js";
import type { Invocation } from "../invocation.js";
import { writeFile } from "../reporting.js";

const CONTRACT = `[
  {
    "description": "can_say_hello",
    "request": { "method": "get", "uri": "/hello" },
    "response": { "json": { "message": "Hello" } }
  }
]
`;

const CONFIG = `/** @type {import("mocoz").Config} */
export default {
  contracts: "contracts",
  // baseUrl: "http://localhost:3000",
  // states: { "a user exists": async () => ({ "user-id": 1 }) },
};
`;

const testFor = (runner: string): string => `import { test } from "${runner}";
import { assertContract, configure } from "mocoz";

// Put your own provider here: a URL, an http.Server, an Express app or a fetch handler.
const provider = () => Response.json({ message: "Hello" });
configure({ provider });

test("can_say_hello", async () => {
  await assertContract("can_say_hello");
});
`;

const SCHEMA = "./node_modules/mocoz/dist/schema.json";
const EDITOR_SETTINGS = `{
  "json.schemas": [{ "fileMatch": ["/contracts/**/*.json"], "url": "${SCHEMA}" }],
  "yaml.schemas": { "${SCHEMA}": ["contracts/**/*.yaml", "contracts/**/*.yml"] }
}
`;

function init({ operands: [folder = "."] }: Invocation): number {
  const read = (name: string): string | undefined =>
    statOf(path.join(folder, name)) ? readLocated(path.join(folder, name), name).toString() : undefined;
  const hasVitest = read("package.json")?.includes('"vitest"');
  const files = {
    "contracts/hello.json": CONTRACT,
    // A second configuration file would hide the first.
    [read("mocoz.config.json") === undefined ? "mocoz.config.mjs" : "mocoz.config.json"]: CONFIG,
    "test/provider.test.mjs": testFor(hasVitest ? "vitest" : "node:test"),
    ".vscode/settings.json": EDITOR_SETTINGS,
  };
  for (const [name, content] of Object.entries(files)) {
    const exists = read(name) !== undefined;
    if (!exists) writeFile(path.join(folder, name), content);
    console.log(`${exists ? "Kept " : "Wrote"} ${path.join(folder, name)}`);
  }
  if (!read(".vscode/settings.json")?.includes("mocoz"))
    console.log(`\nFor completion in contracts, add to .vscode/settings.json:\n${EDITOR_SETTINGS}`);
  console.log(
    `\nServe the mock:       npx mocoz serve\nVerify the provider:  ${hasVitest ? "npx vitest run" : "node --test test/provider.test.mjs"}`,
  );
  return 0;
}

export const command: Command = {
  usage: "[FOLDER]",
  about: "Write a starter contract, configuration and provider test",
  flags: {},
  run: init,
};
