import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { CLI, mocoz, run } from "../support/cli.js";
import { project, read } from "../support/project.js";
import { provider } from "../support/servers.js";

const contracts = (count, response = { json: { id: 1 } }) =>
  Array.from({ length: count }, (_, n) => ({ description: `c${n}`, request: { uri: `/c${n}` }, response }));
const shell = (cwd, line) => run("bash", ["-c", line.replace("mocoz", `"${process.execPath}" "${CLI}"`)], cwd);

describe.runIf(fs.existsSync("/dev/full"))("output that cannot be written", () => {
  test.each([
    ["convert to a full device", "mocoz convert --to yaml > /dev/full"],
    ["types to a full device", "mocoz generate types > /dev/full"],
    ["a report to a full device", "mocoz check --reporter junit > /dev/full"],
    ["a line to a full device", "mocoz version > /dev/full"],
    ["a file that has room for only a part", "ulimit -f 1; mocoz convert --to json > out.json"],
  ])("%s exits with 2 and says so", async (_, line) => {
    const result = await shell(project({ "contracts/c.json": contracts(30) }), line);
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining("Cannot write to the standard output") });
  });

  test("a closed pipe stays quiet", async () => {
    const cwd = project({ "contracts/c.json": contracts(2000) });
    const result = await shell(cwd, "set -o pipefail; mocoz convert --to json | head -1");
    expect(result).toEqual({ code: 0, stdout: "[\n", stderr: "" });
  });

  test("an old file stays whole, and no temporary file is left", async () => {
    const cwd = project({ "contracts/c.json": contracts(30), "out/c.json": "old" });
    const result = await shell(cwd, "ulimit -f 1; mocoz convert --to json --output out/c.json --force");
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining("Cannot write out/c.json: EFBIG") });
    expect([fs.readdirSync(`${cwd}/out`), read(cwd, "out/c.json")]).toEqual([["c.json"], "old"]);
  });

  test("a link is followed, a file keeps its permissions, and /dev/stdout is written in place", async () => {
    const cwd = project({ "contracts/c.json": contracts(1), "real.xml": "old" });
    fs.symlinkSync("real.xml", `${cwd}/link.xml`);
    fs.chmodSync(`${cwd}/real.xml`, 0o666);
    const { stdout } = await shell(cwd, "mocoz check --reporter junit=link.xml --reporter json=/dev/stdout | cat");
    expect([read(cwd, "real.xml"), stdout]).toEqual([
      expect.stringContaining("<testsuites"),
      expect.stringContaining('"passed": 1'),
    ]);
    expect(fs.statSync(`${cwd}/real.xml`).mode & 0o777).toBe(0o666);
  });
});

describe("the text report", () => {
  test("shows a failure that 30 contracts share once, and lists the contracts", async () => {
    const { url } = await provider((request) => (request.url === "/c7" ? { body: { id: 2 } } : { status: 401 }));
    const { stdout } = await mocoz(project({ "contracts/c.json": contracts(31) }), ["verify", "--base-url", url]);
    expect(stdout.match(/expected 200, got 401/g)).toHaveLength(1);
    expect(stdout).toMatch(/and 29 more: the status is 401\n {4}c1 {2}contracts\/c.json:\d+\n/);
    expect(stdout).toMatch(/ {4}c30 [\s\S]*✗ c7 [\s\S]*\$.id: expected 1, got 2/);
  });

  test.each(["text", "markdown"])("as %s has no line that GitHub would read as a command", async (reporter) => {
    const post = (text) => [{ request: { uri: "/a", text }, response: {} }];
    const cwd = project({ "old.json": post("a\n::error::b\n ##[group]c"), "new.json": post("other") });
    const { stdout } = await mocoz(cwd, ["diff", "old.json", "new.json", "--reporter", reporter]);
    expect(stdout).toContain("\\u003a:error::b");
    expect(stdout).not.toMatch(/^\s*::|##\[/m);
  });
});
