import { describe, expect, test } from "vitest";
import { start } from "../support/cli.js";
import { project, write } from "../support/project.js";
import { call, mockOf } from "../support/servers.js";

const admin = async ({ url }, path, method = "GET", body = undefined, headers = undefined) =>
  (await call(url, `/__mocoz/${path}`, { method, body, headers })).json();
const listed = async (mock, query = "") => (await admin(mock, `contracts${query}`)).contracts;
const search = (q, text = q) => ({ request: { uri: "/search", queries: { q } }, response: { text } });

let saves = 0;

/** Saves files, with one more contract by which the test sees that the mock has loaded them. */
async function save(mock, files) {
  const uri = `/saved-${++saves}`;
  write(mock.cwd, { ...files, "contracts/z.json": { description: "saved", request: { uri }, response: {} } });
  await expect.poll(async () => (await call(mock.url, uri)).status).toBe(200);
}

test.each([
  ["a syntax error", '[\n{ "response": ', "not valid JSON"],
  ["an unknown key", '[\n{ "respons": {} }]', 'Did you mean "response"?'],
])("the API tells of %s until it is mended, and health stays 200", async (_, broken, message) => {
  const cwd = project({ "contracts/c.json": [search("a")] });
  const mock = await start(cwd, ["serve", "-q", "--admin-token", "t"]);
  const asAdmin = (path) => admin(mock, path, "GET", undefined, { Authorization: "Bearer t" });
  write(cwd, { "contracts/c.json": broken });
  const loadError = { file: "contracts/c.json", line: 2, message: expect.stringContaining(message) };
  await expect.poll(() => asAdmin("contracts")).toMatchObject({ total: 1, loadError });
  expect(await asAdmin("health")).toMatchObject({ status: "ok", loadError });
  const open = await call(mock.url, "/__mocoz/health");
  expect([open.status, open.json().loadError]).toEqual([200, { message: "A contract file does not load." }]);
  write(cwd, { "contracts/c.json": [search("a")] });
  await expect.poll(async () => (await asAdmin("health")).loadError).toBeUndefined();
});

describe("a contract keeps its id, switch, pin, fault and hits", () => {
  test.each([
    ["when one of the same name is put above it", { "contracts/c.json": [search("c"), search("a"), search("b")] }],
    ["when it changes places", { "contracts/c.json": [search("b"), search("a")] }],
    ["when its response is edited", { "contracts/c.json": [search("c"), search("a", "new"), search("b")] }],
    ["when its request is edited", { "contracts/c.json": [search("b"), search("c"), search("x", "a")] }],
    ["when it is given a name", { "contracts/c.json": [search("b"), { description: "n", ...search("a") }] }],
    ["when a file is put before its own", { "contracts/a.json": [search("c")] }],
    ["when it moves to another file", { "contracts/c.json": [search("b")], "contracts/d.json": [search("a")] }],
  ])("%s", async (_, files) => {
    const mock = await mockOf([search("a"), search("b")], { watch: true });
    await call(mock.url, "/search?q=a");
    await admin(mock, "contracts/1", "PATCH", { enabled: false, status: 503, fault: "cut" });
    await save(mock, files);
    const all = await listed(mock, "?q=/search");
    const changed = all.filter(({ enabled, hits, pinned, fault }) => !enabled || hits || pinned || fault);
    expect(changed).toMatchObject([{ id: 1, enabled: false, hits: 1, pinned: { status: 503 }, fault: "cut" }]);
    expect(changed[0].query).toMatch(/^q=[ax]$/);
    expect(all.find(({ query }) => query === "q=b").id).toBe(2);
  });
});

test("the id of a removed contract is not given to another, and an added one follows the loaded ones", async () => {
  const mock = await mockOf([search("a"), search("b")], { watch: true });
  for (const _ of [1, 2]) {
    expect((await admin(mock, "contracts", "POST", search("c"))).contracts[0].id).toBe(3);
    await admin(mock, "reset", "POST");
  }
  await save(mock, { "contracts/c.json": [search("a")] });
  expect((await listed(mock)).map(({ id }) => id)).toEqual([1, 3]);
  expect((await admin(mock, "contracts/2", "PATCH", { enabled: false })).error).toBe("There is no contract 2.");
});

test.each([
  ["follows a response that moves", [503, 200, 404], { index: 0 }, 503],
  ["stays on a response that is edited", [200, 500, 404], { index: 1 }, 500],
  ["goes with its response", [200, 404], null, 200],
])("a pin %s", async (_, statuses, pinned, status) => {
  const job = (all) => [{ request: { uri: "/job" }, response: { one_of: all.map((each) => ({ status: each })) } }];
  const mock = await mockOf(job([200, 503, 404]), { watch: true });
  await admin(mock, "contracts/1", "PATCH", { response: 1 });
  await save(mock, { "contracts/c.json": job(statuses) });
  expect([(await listed(mock))[0].pinned, (await call(mock.url, "/job")).status]).toEqual([pinned, status]);
});

test("the list says which contract answers in a state, and a state that is renamed is no longer chosen", async () => {
  const stock = (...states) => states.map((given) => ({ request: { uri: "/a" }, response: {}, verify: { given } }));
  const mock = await mockOf(stock("full", "empty", undefined), { watch: true });
  const answersIn = async (state) => {
    await admin(mock, "contracts/state", "PUT", { state });
    return (await listed(mock)).findIndex(({ answers }) => answers);
  };
  expect([await answersIn(null), await answersIn("-"), await answersIn("empty")]).toEqual([0, 2, 1]);
  await save(mock, { "contracts/c.json": stock("full", "sold out", undefined) });
  expect(await admin(mock, "contracts/state")).toEqual({ state: null });
});

test("a miss keeps the reason that it had then", async () => {
  const mock = await mockOf([
    { description: "pay", request: { uri: "/pay" }, response: {} },
    { description: "receipt", after: "pay", request: { uri: "/receipt" }, response: {} },
  ]);
  for (const path of ["/receipt", "/pay"]) await call(mock.url, path);
  const [{ nearMisses }] = (await admin(mock, "requests?outcome=unmatched")).requests;
  expect(nearMisses[0].mismatches[0].message).toContain("an earlier request to pay");
  expect(() => mock.verify({ unexpected: true })).toThrow("an earlier request to pay");
});

describe("search", () => {
  const contracts = [
    {
      description: "note",
      vars: { id: 1 },
      request: { uri: "/notes/{id}" },
      response: {},
      verify: { given: "Logged in" },
    },
    { description: "digits", request: { uri: { match: "/notes/\\d+/tags" } }, response: {} },
    { description: "red", ...search("crimson") },
    { description: "blue", ...search("navy"), scenario: { name: "paint", state: "wet" } },
    { description: "fallback", response: {} },
  ];

  test.each([
    ["logged", ["note"]],
    ["wet", ["blue"]],
    ["crimson", ["red"]],
    ["/notes/5", ["note"]],
    ["http://localhost:1/notes/5/tags?page=2", ["digits"]],
    ["/search?q=navy&x=1", ["blue"]],
    ["get /notes/5", ["note"]],
    ["/notes/x/tags", []],
  ])("for %s finds %j", async (text, descriptions) => {
    const found = await listed(await mockOf(contracts), `?q=${encodeURIComponent(text)}`);
    expect(found.map(({ description }) => description)).toEqual(descriptions);
  });
});

test.each([
  [
    "c.json",
    '[\n  {\n    // why\n    "response": {"text": 1.50}\n  }\n]',
    '{\n  // why\n  "response": {"text": 1.50}\n}',
  ],
  [
    "c.yaml",
    "- request: { uri: /a } # why\n  response:\n    text: a\n",
    "request: { uri: /a } # why\nresponse:\n  text: a",
  ],
  ["stubs.json", '{ "mappings": [{ "request": { "url": "/a" } }] }', '{ "request": { "url": "/a" } }'],
  [
    "api.yaml",
    "openapi: 3.0.0\npaths:\n  /a:\n    get:\n      summary: A\n      responses: { 204: {} }\n",
    "summary: A\nresponses: { 204: {} }",
  ],
])("the text of a contract in %s is the file's own", async (name, content, text) => {
  const mock = await mockOf([], { files: { [`contracts/${name}`]: content } });
  expect((await admin(mock, "contracts/1")).text).toBe(text);
});

test("check runs by itself on a small set, and on a large one when it is asked to", async () => {
  const shadowing = [
    { request: { uri: { startsWith: "/a" } }, response: {} },
    { request: { uri: "/a/b" }, response: {} },
  ];
  const shadowed = [{ severity: "error", message: expect.stringContaining("shadowed") }];
  expect((await listed(await mockOf(shadowing)))[1].findings).toMatchObject(shadowed);
  const large = await mockOf([...shadowing, ...Array.from({ length: 500 }, (_, index) => search(String(index)))]);
  expect((await admin(large, "contracts?limit=2")).unchecked).toBe(true);
  expect((await listed(large, "?limit=2&check=true"))[1].findings).toMatchObject(shadowed);
  expect((await admin(large, "contracts?limit=2")).unchecked).toBeUndefined();
});
