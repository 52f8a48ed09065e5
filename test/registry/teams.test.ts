import fs from "node:fs";
import path from "node:path";
import { contractTests } from "mocoz";
import { expect, test } from "vitest";
import { CLI, launch, mocoz, report, run } from "../support/cli.js";
import { git, repository } from "../support/git.js";
import { linkPackages, project, ROOT, write } from "../support/project.js";
import { closedPort, provider } from "../support/servers.js";
import { ETA, emptyRepository, JSON_TYPE, live, needs, outcomes, serving, teams } from "./teams.js";

const OLD = needs({ id: 1, sku: "A" });
const verdicts = ({ results }) =>
  results.map(
    ({ consumer, description, status, pending }) => `${consumer} ${description} ${pending ? "pending" : status}`,
  );
const allText = (folder) =>
  fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(".json"))
    .map((name) => fs.readFileSync(path.join(folder, name), "utf8"))
    .join("");

test("the example plays its whole story", { tags: "slow" }, async () => {
  const { code, stdout } = await run(process.execPath, ["examples/teams/play.mjs"], ROOT);
  expect({ code, answers: stdout.match(/^(Yes|No): \w+ \d/gm) }).toEqual({
    code: 0,
    answers: ["No: web 2", "Yes: mobile 2", "Yes: orders 2", "Yes: web 2", "No: orders 1"],
  });
});

test("a pending contract fails no run and hides no regression, but forbids its consumer's deployment", async () => {
  const t = await live();
  await t.publish("web", "2", [OLD, ETA]);
  const run1 = await t.verify("1", t.orders);
  expect([run1.code, ...verdicts(run1)]).toEqual([0, "web 2 can_read_order passed", "web 2 can_read_eta pending"]);
  expect(await t.ask("web", "2")).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(
      /web 2 → orders 1 {2}can_read_eta: orders 1 failed it: status: expected 200, got 404/,
    ),
  });
  expect(await t.verify("2", await serving({ "/orders/1": { id: 1 } }))).toMatchObject({ code: 1, failed: 1 });
});

test("a pass on a branch ends pending only on that branch", async () => {
  const t = await live();
  await t.publish("web", "2", [OLD, ETA]);
  await t.verify("2", await serving({ "/orders/1": { id: 1, sku: "A" }, "/eta": { days: 2 } }), { branch: "eta" });
  expect((await t.verify("3", t.orders, { branch: "eta" })).code).toBe(1);
  expect((await t.verify("4", t.orders)).code).toBe(0);
});

test("a provider that is down fails the run, even if every contract is pending", async () => {
  const t = teams();
  await t.publish("web", "1", [OLD]);
  expect(await t.verify("1", { url: `http://127.0.0.1:${await closedPort()}` })).toMatchObject({ code: 1, failed: 1 });
});

test("verify takes the latest on the main branch and on its own branch, and the deployed versions", async () => {
  const t = await live();
  const only = (name) => [{ ...ETA, description: name, request: { uri: `/${name}` } }];
  await t.publish("web", "2", only("old"));
  await t.publish("web", "3", only("main"));
  await t.publish("web", "4", only("same"), { branch: "x" });
  await t.publish("web", "5", only("other"), { branch: "y" });
  await t.publish("web", "2", only("old"));
  const consumers = async (options) => (await t.verify("1", t.orders, options)).results.map(({ consumer }) => consumer);
  expect(await consumers({ branch: "x" })).toEqual(["web 3", "web 4", "web 1"]);
  expect(await consumers({ more: ["--main-branch", "y"], branch: "z" })).toEqual(["web 5", "web 1"]);
  await t.publish("web", "4", only("same"));
  expect(await consumers()).toEqual(["web 4", "web 1"]);
});

test("the command that a no names settles it, also for a version on another branch", async () => {
  const t = await live();
  await t.publish("web", "2", [needs({ total: 5 })], { branch: "total" });
  const [{ remedy }] = (await t.can("web", "2")).results;
  expect((await t.command([...remedy.split(" ").slice(1), "--base-url", t.orders.url])).code).toBe(0);
  expect(outcomes(await t.can("web", "2"))).toEqual(["verified"]);
});

test("equal contracts are stored once and verified once, and are reported for each consumer", async () => {
  const t = teams();
  const shared = needs({ sku: "UNIQUE" });
  await t.publish("web", "1", [shared]);
  await t.publish("app", "1", [ETA, shared]);
  expect(allText(t.registry).match(/UNIQUE/g)).toHaveLength(1);
  const orders = await serving({ "/orders/1": { sku: "UNIQUE" }, "/eta": { days: 2 } });
  expect(verdicts(await t.verify("1", orders))).toEqual([
    "app 1 can_read_eta passed",
    "app 1 can_read_order passed",
    "web 1 can_read_order passed",
  ]);
  expect(orders.seen).toHaveLength(2);
});

test("a contract keeps its result in another file and layout, and loses it with another body file", async () => {
  const t = teams();
  const fromFile = (name) => ({ ...OLD, response: { file: name } });
  await t.publish("web", "1", [fromFile("order.json")], { files: { "contracts/order.json": { id: 1 } } });
  await t.verify("1", await serving({ "/orders/1": { id: 1 } }));
  await t.deploy("orders", "1");
  const yaml =
    "- description: renamed\n  response: { file: bodies/o.json }\n  request: { uri: /orders/1, method: GET }\n  verify: { necessity: true }\n";
  await t.publish("web", "2", [], { files: { "contracts/deep/x.yaml": yaml, "bodies/o.json": { id: 1 } } });
  await t.publish("web", "3", [fromFile("order.json")], { files: { "contracts/order.json": { id: 2 } } });
  expect([outcomes(await t.can("web", "2")), outcomes(await t.can("web", "3"))]).toEqual([["verified"], ["missing"]]);
});

test("contracts that need a plug-in or an absolute path are stored so that they need neither", async () => {
  const t = teams();
  const body = path.join(project({ "o.json": { id: 1 } }), "o.json");
  const plugin = `export default { name: "p", converters: [{ name: "p", accepts: (f) => f.path.endsWith(".p"), read: () => ({ contracts: [{ contract: ${JSON.stringify(ETA)} }] }) }] };`;
  await t.publish("web", "1", [{ ...OLD, response: { file: body } }], {
    files: { "p.mjs": plugin, "contracts/a.p": "x" },
    more: ["--plugin", "p.mjs"],
  });
  fs.rmSync(body);
  expect(await t.verify("1", await serving({ "/orders/1": { id: 1 }, "/eta": { days: 2 } }))).toMatchObject({
    passed: 2,
  });
});

test("an OpenAPI document is stored with the files that it refers to, however deep", async () => {
  const t = teams();
  const own = {
    openapi: "3.0.3",
    info: { title: "", version: "1" },
    paths: { "/orders/1": { get: { responses: { 200: { $ref: "parts/response.json" } } } } },
  };
  const files = {
    "parts/response.json": { description: "", content: { "application/json": { schema: { $ref: "order.json" } } } },
    "parts/order.json": { type: "object", required: ["id"], properties: { id: { type: "integer" } } },
  };
  await t.verify("1", await serving({ "/orders/1": { id: 1 } }), { own, files });
  await t.deploy("orders", "1");
  await t.publish("web", "1", [needs({ id: 1 }, { "$.id": "integer" })]);
  expect((await t.can("web", "1")).results).toMatchObject([{ outcome: "covered", coveredBy: [{ file: "own.json" }] }]);
});

test("shards add up, and one alone is no yes", async () => {
  const t = teams();
  await t.publish("web", "1", [OLD]);
  await t.publish("app", "1", [ETA]);
  for (const app of ["web", "app"]) await t.deploy(app, "1");
  const orders = await serving({ "/orders/1": { id: 1, sku: "A" }, "/eta": { days: 2 } });
  expect(await t.verify("1", orders, { more: ["--shard", "1/2"] })).toMatchObject({ code: 0, passed: 1 });
  expect(outcomes(await t.can("orders", "1")).sort()).toEqual(["missing", "verified"]);
  await t.verify("1", orders, { more: ["--shard", "2/2"] });
  expect(await t.can("orders", "1")).toMatchObject({ code: 0, passed: 2 });
});

test.each([
  ["--grep", "read"],
  ["--method", "GET"],
])("%s records neither what it left out nor what depends on that", async (...more) => {
  const t = teams();
  const create = {
    description: "create",
    request: { method: "post", uri: "/new" },
    response: { json: { id: 1 } },
    verify: { capture: { id: "$.id" } },
  };
  await t.publish("web", "1", [
    create,
    { ...OLD, vars: { id: 1 }, request: { method: "get", uri: "/orders/{id}" } },
    ETA,
  ]);
  await t.deploy("web", "1");
  await t.verify("1", await serving({ "/new": { id: 2 }, "/orders/1": { id: 1, sku: "A" }, "/eta": { days: 2 } }), {
    more,
  });
  expect(outcomes(await t.can("orders", "1"))).toEqual(["missing", "missing", "verified"]);
});

test("a fault that --vary finds is a failure, and the latest result counts", async () => {
  const t = teams();
  const request = {
    method: "post",
    uri: "/orders",
    json: { note: "a" },
    json_match: { "$.note": ["like", "optional"] },
  };
  await t.publish("web", "1", [{ description: "create", request, response: { status: 201 } }]);
  await t.deploy("web", "1");
  const orders = await provider(({ body }) => ({ status: body.includes("note") ? 201 : 500 }));
  await t.verify("1", orders, { more: ["--vary", "--seed", "1"] });
  expect(outcomes(await t.can("orders", "1"))).toEqual(["failed"]);
  await t.verify("1", orders);
  expect(outcomes(await t.can("orders", "1"))).toEqual(["verified"]);
});

test("a skipped contract is a no unless it is allowed, and a stub for the mock is only reported", async () => {
  const t = await live();
  const stub = { ...ETA, description: "# a stub" };
  await t.publish("web", "2", [OLD, { ...ETA, verify: { skip: "later" } }]);
  await t.publish("web", "3", [OLD, stub]);
  await t.publish("web", "4", [stub]);
  const codes = [
    await t.can("web", "2"),
    await t.can("web", "2", "--allow-skipped"),
    await t.can("web", "3"),
    await t.can("web", "4"),
  ];
  expect(codes.map(({ code, skipped }) => [code, skipped])).toEqual([
    [1, 0],
    [0, 1],
    [0, 1],
    [1, 0],
  ]);
});

test("a missing provider, and a deployed version that never published, are a no", async () => {
  const t = await live();
  await t.deploy("web", "11");
  expect(await t.can("orders", "1")).toMatchObject({ code: 1, results: [{ outcome: "not-published" }] });
  expect((await t.undeploy("orders", "1")).code).toBe(0);
  expect(await t.can("web", "1")).toMatchObject({ code: 1, results: [{ outcome: "not-deployed" }] });
  expect(await t.undeploy("web", "1")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("These versions are: 11"),
  });
});

test("--wait ends when the missing result arrives", { tags: "slow" }, async () => {
  const t = await live();
  await t.publish("web", "2", [needs({ total: 5 })]);
  const flags = ["--app", "web", "--app-version", "2", "--environment", "production", "--registry", t.registry];
  const waiting = launch(process.execPath, [CLI, "can-i-deploy", ...flags, "--wait", "50s"], project());
  await expect.poll(() => waiting.stderr).toContain("waiting");
  await t.verify("1", t.orders);
  expect((await waiting.ended).code).toBe(0);
});

test("the version and the branch come from the working folder", async () => {
  const t = teams();
  const cwd = repository({ "contracts/c.json": [OLD], "mocoz.config.json": { registry: t.registry } });
  const { stdout } = await mocoz(cwd, ["publish", "--consumer", "web", "--provider", "orders"]);
  expect(stdout).toContain(`web ${git(cwd, "rev-parse", "HEAD")} with orders, on main`);
});

test("the registry gets no credentials and no whole response", async () => {
  const t = teams();
  await t.publish("web", "1", [needs({ id: 1, token: "t", user: "a", echo: "b" })]);
  const body = ({ authorization }) => ({
    id: 2,
    token: "SECRET-1",
    user: { name: "SECRET-2" },
    echo: authorization,
    other: "SECRET-3",
  });
  const orders = await provider(({ headers }) => ({ headers: JSON_TYPE, body: body(headers) }));
  await t.verify("1", orders, { more: ["-H", "Authorization: Bearer SECRET-4"] });
  expect(allText(t.registry)).toContain("$.id: expected 1, got 2");
  expect(allText(t.registry)).not.toContain("SECRET");
});

test.each([
  ["GET /orders/{id}", undefined, ["app", "web"]],
  ["/orders/7", undefined, ["app"]],
  ["DELETE /orders/{id}", undefined, []],
  ["GET /orders/{id}", "$.sku", ["web"]],
  ["GET /orders/{id}", "$.coupon", ["app"]],
  ["GET /orders/{id}", "$.lines[*].price", ["app"]],
  ["GET /orders/{id}", "$..price", ["app"]],
  ["GET /orders/{id}", "$.customer.name", ["app"]],
  ["GET /orders/{id}", "$.price", []],
  ["paid", "$.total", ["app"]],
])("who uses %s %s", async (operation, field, consumers) => {
  const t = teams();
  const customer = { type: "object", properties: { name: { type: "string" } } };
  const contract = needs(
    { lines: [{ price: 1 }], customer: {} },
    { "$.coupon": ["string", "optional"], "$.customer": customer },
  );
  await t.publish("web", "1", [OLD]);
  await t.publish("app", "1", [
    { ...contract, request: { method: "get", uri: { match: "/orders/\\d+" } } },
    { description: "m", message: { channel: "paid", json: { total: 1 } } },
  ]);
  const { results } = await t.json(["who-uses", "--provider", "orders", operation, ...(field ? [field] : [])]);
  expect(results.map(({ consumer }) => consumer)).toEqual(consumers);
});

test("who-uses shows the field's line, and status what fits", async () => {
  const t = await live();
  const { stdout } = await t.command(["who-uses", "--provider", "orders", "GET /orders/{id}", "$.sku"]);
  expect(stdout).toContain("web 1 (production, latest on main)  can_read_order  web@1:contracts/c.json:11");
  expect((await t.command(["status"])).stdout).toMatch(
    /web +1 +orders\n\n✓ production: web 1 → orders 1 {2}1 verified/,
  );
  expect((await t.command(["status", "--reporter", "markdown"])).stdout).toContain('app1 -->|"production ✓"| app0');
});

test("--separate keeps the variables and the shadowing of sources apart", async () => {
  const create = {
    request: { method: "post", uri: "/new" },
    response: { json: { id: 5 } },
    verify: { capture: { id: "$.id" } },
  };
  const own = { ...OLD, vars: { id: 1 }, request: { method: "get", uri: "/orders/{id}" } };
  const cwd = project({
    "web/c.json": [create, ETA],
    "app/c.json": [own, { ...ETA, response: { json: {} }, verify: { necessity: true } }],
  });
  const { url } = await serving({ "/new": { id: 100 }, "/orders/1": { id: 1, sku: "A" }, "/eta": { days: 2 } });
  for (const args of [["check"], ["verify", "--base-url", url]]) {
    expect((await report(cwd, [...args, "web", "app"])).code).toBe(1);
    const { code, results } = await report(cwd, [...args, "web", "app", "--separate"]);
    expect([code, ...results.map(({ consumer }) => consumer)]).toEqual([0, "web", "web", "app", "app"]);
  }
});

test("contractTests has a test for each consumer's contract, and a pending one does not throw", async () => {
  const t = await live();
  await t.publish("web", "2", [OLD, ETA]);
  const broken = await serving({});
  const { tests, assert } = contractTests({
    registry: t.registry,
    providerName: "orders",
    provider: broken.url,
    branch: "main",
  });
  expect(tests).toMatchObject([
    { description: "[web 2] can_read_order", pending: false },
    { description: "[web 2] can_read_eta", pending: true },
  ]);
  await expect(assert(tests[0].description)).rejects.toThrow("expected 200, got 404");
  await expect(assert(tests[1].description)).resolves.toEqual({});
});

test("contracts that a call names win over the configuration's providerName", async () => {
  const { registry } = await live();
  const cwd = project({ "own.json": [ETA], "mocoz.config.json": { registry, providerName: "orders" } });
  const names = (options) => contractTests({ cwd, ...options }).tests.map(({ description }) => description);
  expect([names({}), names({ contracts: "own.json" })]).toEqual([["[web 1] can_read_order"], ["can_read_eta"]]);
});

test("testContracts marks a pending contract, and skips it if it fails", { tags: "slow" }, async () => {
  const t = await live();
  await t.publish("web", "2", [OLD, ETA]);
  const options = JSON.stringify({ registry: t.registry, providerName: "orders", provider: t.orders.url });
  const cwd = project({ "a.test.mjs": `import { testContracts } from "mocoz/vitest";\ntestContracts(${options});` });
  linkPackages(cwd, "mocoz", "vitest");
  const { code, stdout } = await run(
    process.execPath,
    ["node_modules/vitest/vitest.mjs", "run", "--no-color", "--reporter=verbose"],
    cwd,
  );
  expect(code).toBe(0);
  expect(stdout).toMatch(/can_read_eta \(pending\)[\s\S]*1 passed \| 1 skipped/);
});

test("a failure of a varied request is settled only by a command that varies", async () => {
  const t = await live();
  const request = { method: "post", uri: "/notes", json: { note: "a" }, json_match: { "$.note": "optional" } };
  await t.publish("web", "2", [{ description: "can_note", request, response: {} }]);
  const crashing = await provider(({ body }) => ({ status: body === "{}" ? 500 : 200 }));
  await t.verify("1", crashing, { more: ["--vary", "--consumer", "web", "--consumer-version", "2"] });
  expect((await t.can("web", "2")).results).toMatchObject([
    { outcome: "failed", remedy: expect.stringContaining("--publish --vary") },
  ]);
});

test("a bare git repository is not taken for a folder", async () => {
  const { code, stderr } = await teams(emptyRepository()).publishing("web", "1", [needs({ id: 1 })]);
  expect([code, stderr]).toEqual([2, expect.stringContaining("Name it as git+file://")]);
});

test("publishing uncommitted changes as the commit gives a warning", async () => {
  const cwd = repository({ "contracts/c.json": [needs({ id: 1 })] });
  const publish = () => mocoz(cwd, ["publish", "--consumer", "web", "--provider", "orders", "--registry", project()]);
  expect((await publish()).stderr).not.toContain("uncommitted");
  write(cwd, { "contracts/c.json": [needs({ id: 2 })] });
  expect(await publish()).toMatchObject({ code: 0, stderr: expect.stringContaining("uncommitted changes") });
});

test("a provider that a version no longer names is reported, and is a no with --strict", async () => {
  const t = await live();
  await t.command(["publish", "--consumer", "web", "--provider", "users", "--app-version", "2"], {
    "contracts/c.json": [ETA],
  });
  await t.command(
    [
      "verify",
      "contracts",
      "--provider",
      "users",
      "--app-version",
      "1",
      "--publish",
      "--base-url",
      (await serving({ "/eta": { days: 2 } })).url,
    ],
    { "contracts/c.json": [ETA] },
  );
  await t.deploy("users", "1");
  expect(outcomes(await t.can("web", "2"))).toEqual(["dropped", "verified"]);
  expect([(await t.ask("web", "2")).code, (await t.ask("web", "2", "--strict")).code]).toEqual([0, 1]);
});
