import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { CLI, mocoz, run } from "../support/cli.js";
import { git } from "../support/git.js";
import { project, ROOT, write } from "../support/project.js";
import { provider } from "../support/servers.js";
import { ETA, emptyRepository, live, needs, outcomes, serving, teams } from "./teams.js";

const filesIn = (folder) => fs.readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".json"));
const cache = () => ({ MOCOZ_CACHE_DIR: project() });
const STORES = [
  ["folder", () => project()],
  ["git repository", () => `git+${pathToFileURL(emptyRepository())}`],
];

/** Loaded with --import, it kills the process at its Nth step that changes a file or starts git. */
const KILLER = `
  import childProcess from "node:child_process";
  import fs from "node:fs";
  let left = Number(process.env.KILL_AT);
  for (const [owner, name] of [[fs, "linkSync"], [fs, "rmSync"], [fs, "renameSync"], [childProcess, "spawnSync"]]) {
    const original = owner[name];
    owner[name] = (...args) => (--left === 0 ? process.kill(process.pid, "SIGKILL") : original(...args));
  }`;

describe.each(STORES)("in a %s", (kind, create) => {
  test("twenty writers at once all land", { timeout: 180_000 }, async () => {
    const t = teams(create(), cache());
    const numbers = Array.from({ length: 10 }, (_, index) => String(index));
    await Promise.all([
      ...numbers.map((number) => t.publish(`app ${number}`, "1", [needs({ id: Number(number) })])),
      ...numbers.map((number) => t.deploy("mobile", number, "--alongside")),
    ]);
    const { applications, deployments } = await t.json(["status"]);
    expect(applications.find(({ name }) => name === "orders").consumers).toHaveLength(10);
    expect(deployments[0].versions.sort()).toEqual(numbers);
    expect((await t.verify("1", await serving({}))).results).toHaveLength(10);
    if (kind !== "folder")
      expect(git(t.registry.slice("git+file://".length), "rev-list", "--count", "main")).toBe("21");
  });

  test("a writer that is killed at any step leaves a registry that opens, and can run again", {
    timeout: 180_000,
  }, async () => {
    const env = { ...cache(), TMPDIR: project() };
    const t = await live(create(), kind === "folder" ? undefined : env);
    const flags = ["--consumer", "web", "--provider", "orders", "--branch", "main", "--registry", t.registry];
    let kills = 0;
    for (let step = 1; ; step += kind === "folder" ? 1 : 2) {
      const cwd = project({
        "kill.mjs": KILLER,
        "contracts/c.json": [needs({ id: 1 }), { ...ETA, request: { uri: `/${step}` } }],
      });
      const args = [CLI, "publish", ...flags, "--app-version", `v${step}`];
      const { code } = await run(process.execPath, ["--import", "./kill.mjs", ...args], cwd, { ...env, KILL_AT: step });
      if (code === 0) break;
      kills++;
      expect(await t.verify("1", t.orders)).toMatchObject({ code: 0, failed: 0 });
      expect((await run(process.execPath, args, cwd, env)).code).toBe(0);
      expect((await t.verify("1", t.orders)).results[0].consumer).toBe(`web v${step}`);
    }
    expect(kills).toBeGreaterThan(5);
  });
});

test("a git registry uses the repository's default branch, or the branch and folder that are named", async () => {
  const remote = emptyRepository("trunk");
  await teams(`git+file://${remote}`, { ...cache(), MOCOZ_GIT_BRANCH: "other" }).publish("web", "1", [ETA]);
  const t = teams(`git+file://${remote}#data:ci/registry`, cache());
  await t.publish("app", "1", [ETA]);
  expect(git(remote, "branch", "--format=%(refname:short)").split("\n")).toEqual(["data", "trunk"]);
  expect(git(remote, "ls-tree", "--name-only", "data", "ci/registry/")).toContain("ci/registry/mocoz-registry.json");
  expect((await t.json(["status"])).applications.map(({ name }) => name)).toEqual(["app", "orders"]);
});

test("a git registry that refuses a push, or is gone, is an error although the cache has a yes", async () => {
  const remote = emptyRepository();
  const t = await live(`git+file://${remote}`, cache());
  fs.writeFileSync(path.join(remote, "hooks/pre-receive"), "#!/bin/sh\necho read only\nexit 1\n", { mode: 0o755 });
  expect(await t.publishing("web", "2", [ETA])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("read only"),
  });
  expect((await t.ask("web", "1")).code).toBe(0);
  fs.rmSync(remote, { recursive: true });
  expect(await t.ask("web", "1")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("Cannot reach the registry"),
  });
});

test("a registry of format version 1 opens", async () => {
  const copy = project();
  fs.cpSync(path.join(ROOT, "test/registry/format-1"), copy, { recursive: true });
  const t = teams(copy);
  expect(outcomes(await t.can("web", "2"))).toEqual(["verified", "failed"]);
  expect(outcomes(await t.can("mobile", "2"))).toEqual(["covered"]);
  const orders = await serving({ "/orders/1": { id: 1, sku: "A-1", total: 2, coupon: "X" } });
  expect(await t.verify("3", orders)).toMatchObject({ code: 0, passed: 3, skipped: 1 });
  // A contract that is published today must get the id that it had, or its results would no longer count.
  await t.publish("web", "3", fs.readFileSync(path.join(ROOT, "examples/teams/web-1/orders.json"), "utf8"));
  expect(outcomes(await t.can("web", "3"))).toEqual(["verified"]);
});

test("names may hold any character, and never become paths", async () => {
  const parent = project();
  const t = teams(path.join(parent, "registry"));
  const names = [
    "../../up",
    "/root",
    "Web",
    "web",
    "CON",
    "a b\n\"'`<&|>",
    "é",
    "e\u0301",
    "x".repeat(1000),
    "__proto__",
    ".",
  ];
  for (const name of names) {
    await t.publish(name, name, [ETA], { branch: name });
    await t.deploy(name, name);
  }
  expect((await t.json(["status"])).deployments.map(({ app }) => app).sort()).toEqual(names.toSorted());
  expect(filesIn(parent).filter((name) => !/^registry(\/[a-z\d-]{1,40})+\.json$/.test(name))).toEqual([]);
  await t.verify("1", await serving({ "/eta": { days: 2 } }));
  expect(await t.can("orders", "1")).toMatchObject({ code: 0, passed: names.length });
  expect(
    (await t.command(["status", "--reporter", "markdown"])).stdout.split("```mermaid")[1].split("```")[0],
  ).not.toMatch(/[`<&']/);
});

test.each([
  ["cut off", (text) => text.slice(0, 9)],
  ["of another form", () => "{}"],
])("a file that is %s gives an error that names it", async (_, damage) => {
  const t = await live();
  await t.publish("web", "2", [needs({ id: 1 })]);
  const named = [];
  for (const name of filesIn(t.registry)) {
    const text = fs.readFileSync(path.join(t.registry, name), "utf8");
    write(t.registry, { [name]: damage(text) });
    const verify = ["verify", "--provider", "orders", "--branch", "main", "--base-url", t.orders.url];
    const ends = [await t.ask("web", "2"), await t.command(verify)];
    if (ends.some(({ code, stderr }) => code === 2 && stderr.includes(`is damaged: ${name}`))) named.push(name);
    write(t.registry, { [name]: text });
  }
  expect(named).toEqual(filesIn(t.registry));
});

test("an edited set of contracts, a newer format and a wrong address are errors", async () => {
  const t = await live();
  const set = filesIn(t.registry).find((name) => name.startsWith("sets"));
  write(t.registry, { [set]: fs.readFileSync(path.join(t.registry, set), "utf8").replace("can_read", "can_see") });
  expect(await t.ask("web", "1")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`${set} has been changed`),
  });
  write(t.registry, { "mocoz-registry.json": { format: 2 } });
  for (const end of [await t.ask("web", "1"), await t.publishing("web", "2", [ETA])])
    expect(end).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/mocoz-registry.json .* has format version 2/),
    });
  expect(await teams(path.join(project(), "typo")).ask("web", "1")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("There is no registry"),
  });
});

test.each([
  [["can-i-deploy", "--app", "webb", "--app-version", "1", "--environment", "production"], 'Did you mean "web"?'],
  [["can-i-deploy", "--app", "web", "--app-version", "9", "--environment", "production"], 'no version "9" of web'],
  [["can-i-deploy", "--app", "web", "--app-version", "1", "--environment", "prod"], "It has: production."],
  [["can-i-deploy", "--app", "web", "--environment", "production"], "Name one with --app-version"],
  [["record-deployment", "--app", "web", "--app-version", "", "--environment", "production"], "--app-version is empty"],
  [["verify", "--provider", "order", "--base-url", "http://127.0.0.1:1"], 'Did you mean "orders"?'],
  [["verify", "--publish", "--base-url", "http://127.0.0.1:1"], "--publish needs --provider"],
  [["publish", "--consumer", "web", "--app-version", "1"], "needs --provider"],
])("mocoz %j is refused", async (args, message) => {
  expect(await (await live()).command(args)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

test("publishing again changes nothing, and other or broken contracts are not stored", async () => {
  const t = teams();
  await t.publish("web", "1", [ETA]);
  const before = filesIn(t.registry);
  await t.publish("web", "1", [ETA]);
  expect((await t.publishing("web", "1", [needs({})])).code).toBe(2);
  expect((await t.publishing("web", "2", [needs({ id: "x" }, { "$.id": "integer" })])).code).toBe(1);
  expect(filesIn(t.registry)).toEqual(before);
});

test("contracts from a registry read no file of the provider's, and call no other host", async () => {
  const t = teams();
  const [orders, other] = [await provider({ body: "" }), await provider({ body: "" })];
  const secret = path.join(project({ "secret.txt": "SECRET" }), "secret.txt");
  const contracts = [
    { request: { uri: "/proxy" }, response: { proxy: other.url } },
    { request: { uri: "/event" }, response: { status: 200 }, on: { complete: { get: { url: other.url } } } },
    { vars: { link: `${other.url}/link` }, request: { uri: "{link}" }, response: { status: 200 } },
    { request: { uri: `@${new URL(other.url).host}/` }, response: { status: 200 } },
    {
      request: { uri: "/file", queries: { name: secret } },
      response: { file: { name: { template: "${req.queries.name}" } } },
    },
    { request: { method: "post", uri: "/send", file: "notes.txt" }, response: { status: 200 } },
  ];
  for (const [index, contract] of contracts.entries())
    await t.publishing(`app${index}`, "1", [contract], { files: { "notes.txt": "the consumer's" } });
  const args = ["verify", "--provider", "orders", "--base-url", orders.url, "--registry", t.registry];
  const { stdout } = await mocoz(project({ "notes.txt": "SECRET" }), args);
  expect(other.seen).toEqual([]);
  expect(orders.seen.map(({ body }) => body).join("")).toBe("the consumer's");
  expect(stdout).not.toContain("SECRET");
});
