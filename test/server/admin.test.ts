import { describe, expect, test } from "vitest";
import { start } from "../support/cli.js";
import { project, write } from "../support/project.js";
import { call, mockOf } from "../support/servers.js";

const CONTRACTS = [
  { description: "job", request: { uri: "/job" }, response: { seq: [{ status: 202 }, { text: "done" }] } },
  { description: "full", request: { uri: "/stock" }, response: { text: "full" }, verify: { given: "full" } },
  { description: "empty", request: { uri: "/stock" }, response: { text: "empty" }, verify: { given: "empty" } },
];
const admin = ({ url }, method, path, body, headers) => call(url, `/__mocoz/${path}`, { method, body, headers });

test("health, and contracts with search, hits and source", async () => {
  const mock = await mockOf(CONTRACTS);
  await call(mock.url, "/stock");
  expect((await admin(mock, "GET", "health")).json()).toEqual({ status: "ok", server: "mocoz", contracts: 3 });
  expect((await admin(mock, "GET", "contracts?q=STOCK&limit=1")).json()).toEqual({
    total: 2,
    contracts: [
      {
        id: 2,
        description: "full",
        route: "GET /stock",
        file: "contracts/c.json",
        line: 18,
        enabled: true,
        hits: 1,
        given: ["full"],
        responses: [200],
        pinned: null,
        answers: true,
      },
    ],
    state: null,
    states: ["full", "empty"],
  });
  expect(JSON.parse((await admin(mock, "GET", "contracts/1")).json().source)).toEqual(CONTRACTS[0]);
  expect(mock.requests()).toHaveLength(1);
});

test("add, switch, pin and choose a state, and reset undoes them all", async () => {
  const mock = await mockOf(CONTRACTS);
  const answers = () =>
    Promise.all(
      ["/job", "/stock", "/new"].map((path) =>
        call(mock.url, path).then(({ status, text }) => (status === 200 ? text : status)),
      ),
    );
  await admin(mock, "PATCH", "contracts/1", { response: 1 });
  await admin(mock, "PUT", "contracts/state", { state: "empty" });
  expect((await admin(mock, "POST", "contracts", { request: { uri: "/new" }, response: { text: "new" } })).status).toBe(
    201,
  );
  expect(await answers()).toEqual(["done", "empty", "new"]);
  await admin(mock, "PATCH", "contracts/1", { enabled: false });
  await admin(mock, "POST", "contracts", [
    { request: { uri: "/stock" }, response: { text: "override" } },
    { request: { uri: "/new" }, response: { text: "newer" } },
  ]);
  expect(await answers()).toEqual([400, "override", "newer"]);
  await admin(mock, "POST", "reset");
  expect(await answers()).toEqual([202, "full", 400]);
});

test.each(["reset", "empty", "cut", "garbage"])(
  "the fault %s is set on a constant answer, and cleared",
  async (fault) => {
    const mock = await mockOf(CONTRACTS);
    await call(mock.url, "/stock");
    expect((await admin(mock, "PATCH", "contracts/2", { fault })).json()).toMatchObject({ fault });
    await admin(mock, "PATCH", "contracts/2", { enabled: true });
    await expect(call(mock.url, "/stock")).rejects.toThrow();
    expect((await admin(mock, "GET", "requests?limit=1")).json().requests).toMatchObject([{ fault }]);
    await admin(mock, "PATCH", "contracts/2", { fault: null });
    expect((await call(mock.url, "/stock")).text).toBe("full");
    await admin(mock, "PATCH", "contracts/2", { fault });
    await admin(mock, "POST", "reset");
    expect((await call(mock.url, "/stock")).text).toBe("full");
  },
);

test("a change that is refused changes nothing", async () => {
  const mock = await mockOf(CONTRACTS);
  const refused = await admin(mock, "PATCH", "contracts/2", { status: 500, enabled: false, fault: "hung" });
  expect([refused.status, refused.json().error]).toEqual([400, expect.stringContaining('Did you mean "hang"?')]);
  expect((await call(mock.url, "/stock")).text).toBe("full");
});

test("flows say what is due, and a scenario can be moved", async () => {
  const mock = await mockOf([
    { description: "add", scenario: { name: "cart", next: "full" }, request: { uri: "/add" }, response: {} },
    { description: "see", scenario: { name: "cart", state: "full" }, request: { uri: "/see" }, response: {} },
    { description: "pay", after: "see", request: { uri: "/pay" }, response: {} },
  ]);
  const due = async () => (await admin(mock, "GET", "contracts")).json().contracts.map((contract) => contract.due);
  expect(await due()).toEqual([true, false, false]);
  expect((await admin(mock, "PUT", "scenarios", { name: "cart", state: "ful" })).json().error).toContain('"full"?');
  expect((await admin(mock, "PUT", "scenarios", { name: "cart", state: "full" })).json()).toEqual({
    scenarios: [{ name: "cart", state: "full", states: ["Started", "full"] }],
  });
  expect((await call(mock.url, "/see")).status).toBe(200);
  expect(await due()).toEqual([true, true, true]);
});

test("a switch outlasts a reload", async () => {
  const mock = await mockOf(CONTRACTS, { watch: true });
  await admin(mock, "PATCH", "contracts/1", { enabled: false });
  write(mock.cwd, { "contracts/c.json": [{ request: { uri: "/first" }, response: {} }, ...CONTRACTS] });
  await expect.poll(async () => (await call(mock.url, "/first")).status).toBe(200);
  expect((await call(mock.url, "/job")).status).toBe(400);
});

test("the journal has near misses, and a contract that would match", async () => {
  const mock = await mockOf(CONTRACTS);
  const stray = () => call(mock.url, "/jobs?a=1", { method: "POST", body: { b: 2 } });
  await call(mock.url, "/job");
  await stray();
  const { total, unmatched, requests } = (await admin(mock, "GET", "requests?after=1")).json();
  expect({ total, unmatched, requests }).toMatchObject({
    total: 2,
    unmatched: 1,
    requests: [{ url: "/jobs?a=1", status: 400, outcome: "unmatched" }],
  });
  expect(requests[0].nearMisses[0]).toMatchObject({
    description: "job",
    mismatches: [{ message: 'uri: expected "/job", got "/jobs"' }],
  });
  await admin(mock, "POST", "contracts", requests[0].asContract);
  expect((await stray()).status).toBe(200);
});

test.each([
  ["GET", "nothing", undefined, 404, "There is no /__mocoz/nothing"],
  ["GET", "contracts/9", undefined, 404, "There is no contract 9"],
  ["GET", "reset", undefined, 405, "takes POST"],
  ["POST", "contracts", "{", 400, "expected"],
  ["POST", "contracts", { respons: {} }, 400, 'Did you mean "response"?'],
  ["PATCH", "contracts/1", { response: 2 }, 400, "has the responses 0 to 1"],
  ["PATCH", "contracts/1", { enable: true }, 400, '"enabled"'],
  ["PUT", "contracts/state", { state: "ful" }, 400, 'Did you mean "full"?'],
])("%s %s %j is refused", async (method, path, body, status, message) => {
  const answer = await admin(await mockOf(CONTRACTS), method, path, body);
  expect([answer.status, answer.json().error]).toEqual([status, expect.stringContaining(message)]);
});

describe("guards", () => {
  const AWAY = "http://127.0.0.1:1";

  test.each([
    { response: { file: "a" } },
    { response: { seq: [{ attachment: { filename: "a", path_resource: "a" } }] } },
    { response: { limit: { limited: { file: { name: { template: "${req.uri}" } } } } } },
    { response: { sse: { file: "a" } } },
    { response: { replay: { modifier: { proxy: AWAY } } } },
    { response: { record: { group: "g" } } },
    { request: { not: { file: { json: "a" } } }, response: {} },
    { mount: { dir: ".", uri: "/" } },
    { proxy: { from: "/", to: AWAY } },
    { resource: { name: "r", get: [{ response: { file: "a" } }] } },
    { websocket: { uri: "/", connected: { file: "a" } } },
    { response: {}, on: { complete: { get: { url: AWAY } } } },
  ])("an added contract can neither read files nor call out: %j", async (contract) => {
    const mock = await mockOf([]);
    expect((await admin(mock, "POST", "contracts", contract)).json().error).toContain("added through the API cannot");
    expect((await admin(mock, "GET", "health")).json().contracts).toBe(0);
  });

  test("a foreign Origin or Host is refused", async () => {
    const mock = await mockOf(CONTRACTS, { adminHosts: ["mock.test"] });
    const statuses = [
      { Origin: mock.url },
      { Host: "localhost:1" },
      { Host: "mock.test" },
      { Origin: "http://evil.test" },
      { Origin: "null" },
      { Host: "evil.test" },
      { Host: "127.0.0.1.evil.test" },
    ];
    expect(
      (await Promise.all(statuses.map((headers) => admin(mock, "POST", "reset", undefined, headers)))).map(
        ({ status }) => status,
      ),
    ).toEqual([200, 200, 200, 403, 403, 403, 403]);
  });

  test("off loopback it makes a token, and asks for it", async () => {
    const server = await start(project({ "contracts/c.json": CONTRACTS }), ["serve", "-q", "--host", "0.0.0.0"]);
    await expect.poll(() => server.stdout).toMatch(/#token=\w{32}/);
    const token = /#token=(\w+)/.exec(server.stdout)[1];
    const status = async (path, headers) => (await admin(server, "GET", path, undefined, headers)).status;
    expect([
      await status("health"),
      await status("requests"),
      await status("requests", { Authorization: "Bearer x" }),
      await status("requests", { Authorization: `Bearer ${token}` }),
    ]).toEqual([200, 401, 401, 200]);
  });

  test("--no-admin leaves the path to the contracts", async () => {
    const server = await start(project({ "contracts/c.json": [{ response: { text: "mine" } }] }), [
      "serve",
      "--no-admin",
    ]);
    expect((await admin(server, "GET", "health")).text).toBe("mine");
  });
});
