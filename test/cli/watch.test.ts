import { expect, test } from "vitest";
import { CLI, launch, mocoz } from "../support/cli.js";
import { project, readJson, write } from "../support/project.js";
import { provider } from "../support/servers.js";

const get = (name, more) => ({ description: name, request: { uri: `/${name}` }, response: { text: "ok" }, ...more });
const MAKE = get("make", { response: { headers: { "X-Id": "{id}" } } });
const USE = get("use", { request: { uri: "/use/{id}" } });

function watching(cwd, ...flags) {
  const running = launch(process.execPath, [CLI, "verify", "--watch", ...flags], cwd);
  const rounds = () => running.stderr.split("Watching for changes.").length;
  /** Writes files, and gives what is printed until it waits again. */
  running.edit = async (files) => {
    const before = rounds();
    running.stdout = "";
    write(cwd, files);
    await expect.poll(rounds).toBeGreaterThan(before);
    return running.stdout;
  };
  return running;
}

test("an edit runs its contract again, with those that it needs and those that need it", async () => {
  const { url, seen } = await provider({ headers: { "X-Id": "7" }, body: "ok" });
  const cwd = project({
    "contracts/a.json": [get("a"), MAKE],
    "contracts/b.json": [USE, get("b", { response: { file: "bodies/b.txt" } })],
    "bodies/b.txt": "ok",
  });
  const running = watching(cwd, "--base-url", url, "--reporter", "text,json=r.json");
  const sentAfter = async (files) => {
    await running.edit(files);
    return seen.splice(0).map((request) => request.url);
  };
  expect(await sentAfter({})).toEqual(["/a", "/make", "/use/7", "/b"]);
  const wrong = get("a", { response: { text: "no" } });
  expect(await sentAfter({ "contracts/a.json": [wrong, MAKE] })).toEqual(["/a"]);
  const make = { ...MAKE, request: { uri: "/make2" } };
  expect(await sentAfter({ "contracts/a.json": [wrong, make] })).toEqual(["/make2", "/use/7"]);
  // What still fails is still shown, and the report is of all the contracts.
  expect(running.stdout).toMatch(/✗ a .*3 passed, 1 failed/s);
  expect(running.stdout).not.toContain("✓ b");
  expect(await sentAfter({ "bodies/b.txt": "other" })).toEqual(["/b"]);
  expect(readJson(cwd, "r.json")).toMatchObject({ passed: 2, failed: 2 });
  expect(await sentAfter({ "contracts/b.json": "[{" })).toEqual([]);
  expect(running.stderr).toContain("contracts/b.json:1:3");
  expect(await sentAfter({ "contracts/b.json": [{ ...USE, response: {} }] })).toEqual(["/make2", "/use/7"]);
  expect((await running.stop("SIGINT")).code).toBe(0);
});

test("an edit of a step in a flow runs the flow", async () => {
  const { url, seen } = await provider({ body: "ok" });
  const cwd = project({ "contracts/a.json": [get("a"), get("b"), get("c", { after: "a" })] });
  const running = watching(cwd, "--base-url", url);
  await running.edit({});
  await running.edit({ "contracts/a.json": [get("a"), get("b"), get("d", { after: "a" })] });
  expect(seen.map((request) => request.url)).toEqual(["/a", "/b", "/c", "/a", "/d"]);
});

test("what --bail left out runs once the failure is mended", async () => {
  const { url } = await provider({ body: "ok" });
  const cwd = project({ "contracts/a.json": [get("a", { response: { text: "no" } }), get("b")] });
  const running = watching(cwd, "--base-url", url, "--bail");
  expect(await running.edit({})).toContain("0 passed, 1 failed, 1 skipped");
  expect(await running.edit({ "contracts/a.json": [get("a"), get("b")] })).toContain("2 passed");
});

test("with --start, an edit of the provider's code starts it anew, also after a crash", async () => {
  const server = (text) =>
    `require("node:http").createServer((_, response) => response.end("${text}")).listen(process.env.PORT, "127.0.0.1")`;
  const cwd = project({ "contracts/a.json": [get("a")], "src/server.cjs": server("no") });
  const running = watching(cwd, "--start", "node src/server.cjs");
  try {
    expect(await running.edit({})).toContain("0 passed, 1 failed");
    await running.edit({ "src/server.cjs": "throw new Error('typo')" });
    expect(running.stderr).toContain("| Error: typo");
    expect(await running.edit({ "src/server.cjs": server("ok") })).toContain("1 passed, 0 failed");
  } finally {
    await running.stop();
  }
});

test('"watch" in the configuration is for the mock, so verify still ends', async () => {
  const { url } = await provider({ body: "ok" });
  const cwd = project({ "contracts/a.json": [get("a")], "mocoz.config.json": { watch: true } });
  expect((await mocoz(cwd, ["verify", "--base-url", url])).code).toBe(0);
});
