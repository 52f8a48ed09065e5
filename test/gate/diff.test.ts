import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { chain, patterns, recursiveSchemas, session } from "../../bench/support/workloads.mjs";
import { mocoz, report } from "../support/cli.js";
import { commit, repository } from "../support/git.js";
import { project, write } from "../support/project.js";

const REQUEST = {
  method: "post",
  uri: { match: "/orders/(\\d+|latest)" },
  queries: { mode: "live" },
  json_contains: { sku: "A" },
};
const RESPONSE = { status: 201, headers: { ETag: "1" }, cookies: { sid: "s" }, json: { id: 1, lines: [{ qty: 1 }] } };
const contract = (request, response, more) => [
  { description: "order", request: { ...REQUEST, ...request }, response: { ...RESPONSE, ...response }, ...more },
];
const diff = (old, now) => report(project({ "old/a.json": old, "new/moved.json": now }), ["diff", "old", "new"]);

test.each([
  ["a removed contract", [], /its contract is gone/],
  ["a new required header", contract({ headers: { "X-Key": { exist: "true" } } }), /headers.X-Key/],
  ["a new required field", contract({ json_contains: { sku: "A", qty: 1 } }), /\$.qty/],
  ["a pattern that lost a branch", contract({ uri: { match: "/orders/\\d+" } }), /\/orders\/latest/],
  ["a pattern with a new bound", contract({ uri: { match: "/orders/(\\d{1,4}|latest)" } }), /no longer accepted/],
  ["a partial body that became exact", contract({ json_contains: null, json: { sku: "A" } }), /no longer accepted/],
  ["a changed status", contract({}, { status: 200 }), /status: expected 201, got 200/],
  ["a removed header", contract({}, { headers: {} }), /headers.ETag/],
  ["a removed cookie", contract({}, { cookies: {} }), /cookies.sid/],
  [
    "a removed field",
    contract({}, { json: { id: 1, lines: [{}] } }),
    /\$.lines\[0\].qty: expected a number, got nothing/,
  ],
  ["a changed type", contract({}, { json: { id: "1", lines: [] } }), /\$.id: expected a number/],
  ["a removed body", contract({}, { json: null }), /body: expected a value/],
  [
    "a new contract that takes its requests",
    [{ request: { uri: { startsWith: "/orders" } }, response: { status: 404 } }, ...contract()],
    /got 404/,
  ],
])("breaking: %s", async (_, now, cause) => {
  const { code, results } = await diff(contract(), now);
  expect(code).toBe(1);
  expect(
    results
      .filter(({ status }) => status === "failed")
      .flatMap(({ reason, mismatches }) => [reason, ...mismatches.map(({ message }) => message)])
      .join(),
  ).toMatch(cause);
});

test.each([
  ["a moved file", contract()],
  ["a renamed description", contract({}, {}, { description: "other" })],
  ["a new contract", [...contract(), { request: { uri: "/new" }, response: {} }]],
  ["a new field and header", contract({}, { headers: { etag: "2", X: "1" }, json: { ...RESPONSE.json, more: true } })],
  ["other example values", contract({}, { json: { id: 2, lines: [{ qty: 5 }, { qty: 6 }] } })],
  ["a looser request", contract({ method: null, queries: null, uri: { startsWith: "/orders/" } })],
  ["the same matcher in other words", contract({ json_contains: null, json_paths: { "$.sku": "A" } })],
])("not breaking: %s", async (_, now) => {
  expect(await diff(contract(), now)).toMatchObject({ code: 0, failed: 0, skipped: 0 });
});

test.each([
  ["a method where there was none", { uri: "/a" }, { uri: "/a", method: "get" }],
  ["a literal for a variable", { uri: "/a/{id}" }, { uri: "/a/1" }],
  ["a literal for a prefix", { uri: { startsWith: "/a" } }, { uri: "/a" }],
  ["a query that may no longer be there", { uri: "/a" }, { uri: "/a", queries: { old: { exist: "false" } } }],
])("narrower: %s", async (_, old, now) => {
  const of = (request) => [{ vars: { id: 1 }, request, response: {} }];
  expect([(await diff(of(old), of(now))).code, (await diff(of(now), of(old))).code]).toEqual([1, 0]);
});

test("what cannot be tried is reported as not compared", async () => {
  const proxy = (url) => [{ request: { uri: "/a" }, response: { proxy: url } }];
  expect(await diff(proxy("http://127.0.0.1:1"), proxy("http://127.0.0.1:1"))).toMatchObject({ code: 0, passed: 1 });
  expect(await diff(proxy("http://127.0.0.1:1"), proxy("http://127.0.0.1:2"))).toMatchObject({ code: 0, skipped: 1 });
  expect(await diff(proxy("http://127.0.0.1:1"), [])).toMatchObject({ code: 1 });
});

test("an old side with no contracts is a first release, but a missing folder is a slip", async () => {
  const cwd = repository({ "README.md": "soon" });
  write(cwd, { "contracts/c.json": contract(), "empty/c.json": [] });
  const first = await mocoz(cwd, ["diff", "git:HEAD", "contracts", "--strict"]);
  expect(first).toMatchObject({ code: 0, stdout: expect.stringContaining("this is a first release: 1 new contract") });
  const code = async (...sources) => (await mocoz(cwd, ["diff", ...sources])).code;
  expect([await code("empty", "contracts"), await code("git:HEAD", "empty"), await code("gone", "contracts")]).toEqual([
    0, 1, 2,
  ]);
});

test("a folder that was moved is no first release", async () => {
  const cwd = repository({ "contracts/c.json": contract() });
  fs.renameSync(`${cwd}/contracts`, `${cwd}/api`);
  commit(cwd);
  const moved = await mocoz(cwd, ["diff", "git:HEAD~1", "api"]);
  expect(moved).toMatchObject({ code: 2, stderr: expect.stringContaining("moved from contracts") });
  expect((await mocoz(cwd, ["diff", "git:HEAD~1:contracts", "api"])).code).toBe(0);
});

test("a git revision is read with the body files that it had", async () => {
  const cwd = repository({
    "api/contracts/c.json": [{ request: { uri: "/a" }, response: { file: "bodies/a.json" } }],
    "api/bodies/a.json": { id: 1 },
  });
  const code = async (...sources) => (await mocoz(`${cwd}/api`, ["diff", ...sources])).code;
  expect(await code("git:HEAD", "contracts")).toBe(0);
  write(cwd, { "api/bodies/a.json": { id: "1" } });
  expect(await code("git:HEAD:contracts", "contracts")).toBe(1);
  commit(cwd);
  expect([
    await code("git:HEAD~1", "git:HEAD"),
    await code("git:HEAD", "contracts"),
    await code("git:nowhere", "contracts"),
  ]).toEqual([1, 0, 2]);
  expect((await mocoz(cwd, ["diff", "git:nowhere", "api/contracts"])).stderr).toContain('no revision "nowhere"');
});

describe("large inputs end with a proof", () => {
  const failed = ({ results }) => results.filter(({ status }) => status === "failed");
  const withResponse = (contracts, index, json) => contracts.with(index, { ...contracts[index], response: { json } });

  test.each([
    ["a recorded session", session, 400],
    ["a chain of after", chain, 300],
    ["overlapping patterns", patterns, 50],
    ["recursive schemas", recursiveSchemas, 120],
  ])("an added field is safe in %s", async (_, make, size) => {
    const cwd = project({ "old.json": make(size), "new.json": make(size, true) });
    const { code, stdout } = await mocoz(cwd, ["diff", "old.json", "new.json", "--strict"]);
    expect([code, stdout]).toEqual([0, expect.stringContaining("0 breaking changes, 0 not compared")]);
  });

  test("a field that is lost at the end of a long chain is shown with the requests that lead there", async () => {
    const [finding, ...others] = failed(await diff(chain(300), withResponse(chain(300), 299, {})));
    expect([finding.description, finding.witness.before.length, others]).toEqual(["step_299", 299, []]);
  });

  test("a field that is lost in a session is the only finding", async () => {
    const { results } = await diff(session(80), withResponse(session(80), 77, {}));
    expect(results.filter(({ status }) => status !== "passed")).toMatchObject([
      { description: "step_77", status: "failed" },
    ]);
  });

  test("a change in one of many recursive schemas breaks every operation that reaches it", async () => {
    const changed = recursiveSchemas(30);
    changed.components.schemas.Node0.properties.id = { type: "integer" };
    const found = failed(await diff(recursiveSchemas(30), changed));
    expect(found.map(({ mismatches }) => mismatches[0].path.endsWith(".id"))).toEqual(Array(30).fill(true));
  });
});
