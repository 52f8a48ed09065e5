// The command line of each server, as a function of its port.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { forMockoon, forMocoz, forWireMock, lastOf } from "./contracts.mjs";
import { inBench, needs, scratchFile } from "./processes.mjs";

export const node = (script, ...args) => [process.execPath, inBench(script), ...args];
export const cli = (...args) => node("../dist/cli.js", ...args);

export const bare = (count) => (port) => node("bare/server.mjs", port, lastOf(count).answer);

export function serving(contracts, ...flags) {
  const file = scratchFile("contracts.json", contracts);
  return (port) => cli("serve", file, "-q", "-p", port, ...flags);
}

export const mocoz = (count, shape) => serving(forMocoz(count, shape));

export function installPeers() {
  needs("java");
  if (!fs.existsSync(inBench("node_modules"))) execFileSync("npm", ["ci"], { cwd: inBench("."), stdio: "inherit" });
}

/** `root` holds a folder of mappings. */
export const wireMockIn = (root) => (port) => [
  ...["java", "-jar", inBench("node_modules/wiremock/build/wiremock-standalone-3.13.2.jar")],
  ...["--bind-address", "127.0.0.1", "--port", port, "--root-dir", root],
  ...["--no-request-journal", "--disable-request-logging"],
];

export const wireMock = (count) => wireMockIn(path.join(scratchFile("mappings/all.json", forWireMock(count)), "../.."));

export function mockoon(count) {
  const file = scratchFile("mockoon.json", forMockoon(count));
  const flags = ["--hostname", "127.0.0.1", "--repair", "--disable-log-to-file", "--disable-admin-api"];
  return (port) => node("node_modules/@mockoon/cli/bin/run.js", "start", "--data", file, "--port", port, ...flags);
}
