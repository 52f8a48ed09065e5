import { ContractContainer } from "mocoz";
import { httpServer, method, status, uri } from "mocoz/dsl";
import { describe, expect, onTestFinished, test } from "vitest";
import { project } from "../support/project.js";
import { call, mockOf } from "../support/servers.js";

const contract = (description, route, code, more) => {
  const [verb, path] = route.split(" ");
  return { description, request: { method: verb, uri: path }, response: { status: code }, ...more };
};
const NOTES = [
  contract("read", "get /notes/{id}", 200, { vars: { id: 1 } }),
  contract("delete", "delete /notes/{id}", 204),
  contract("gone", "get /notes/{id}", 404, { after: "delete" }),
  contract("restore", "put /notes/{id}", 201),
  contract("back", "get /notes/{id}", 203, { after: "restore" }),
];
const loading = (contracts) => () => new ContractContainer("c.json", { cwd: project({ "c.json": contracts }) });

async function statuses(mock, ...routes) {
  const seen = [];
  for (const [verb, path] of routes.map((route) => route.split(" ")))
    seen.push((await call(mock.url, path, { method: verb })).status);
  return seen;
}

describe("after", () => {
  test("is due for the shared value only, and the one that came due last answers", async () => {
    const mock = await mockOf(NOTES);
    const life = ["GET /notes/1", "DELETE /notes/1", "GET /notes/1", "GET /notes/2", "PUT /notes/1", "GET /notes/1"];
    expect(await statuses(mock, ...life)).toEqual([200, 204, 404, 200, 201, 203]);
    expect(await statuses(mock, "DELETE /notes/1", "GET /notes/1")).toEqual([204, 404]);
    mock.reset();
    expect(await statuses(mock, "GET /notes/1")).toEqual([200]);
  });

  test("any of a list will do, also in a circle that has a way in", async () => {
    const mock = await mockOf([
      contract("is_on", "get /lamp", 200, { after: ["plug_in", "switch_on"] }),
      contract("plug_in", "post /plug", 204),
      contract("switch_off", "delete /lamp", 204, { after: "is_on" }),
      contract("switch_on", "put /lamp", 204, { after: "switch_off" }),
    ]);
    const routes = ["GET /lamp", "PUT /lamp", "POST /plug", "GET /lamp", "DELETE /lamp", "PUT /lamp"];
    expect(await statuses(mock, ...routes)).toEqual([400, 400, 204, 200, 204, 204]);
  });

  test("a miss says what the contract waits for", async () => {
    const mock = await mockOf([{ ...NOTES[1], vars: { id: 1 } }, NOTES[2]]);
    expect((await call(mock.url, "/notes/1")).text).toContain("an earlier request to delete with the same {id}");
  });

  test("a contract with no request takes over from the other fallbacks", async () => {
    const mock = await mockOf([
      contract("stop", "post /stop", 204),
      { response: { text: "up" } },
      { after: "stop", response: { status: 503 } },
    ]);
    expect(await statuses(mock, "GET /a", "POST /stop", "GET /a")).toEqual([200, 204, 503]);
  });

  test("works in YAML, in the DSL and through the admin API", async () => {
    const yaml = "- description: b\n  after: a\n  request: { uri: /b }\n  response: { status: 202 }\n";
    const mock = await mockOf([contract("a", "get /a", 200)], { files: { "contracts/b.yaml": yaml } });
    const add = (body) => call(mock.url, "/__mocoz/contracts", { method: "POST", body });
    expect((await add(contract("c", "get /c", 203, { after: "b" }))).status).toBe(201);
    expect((await add(contract("d", "get /d", 200, { after: "nobody" }))).text).toContain("No contract has");
    expect(await statuses(mock, "GET /c", "GET /a", "GET /b", "GET /c")).toEqual([400, 200, 202, 203]);

    const built = httpServer();
    built.when(uri("/a")).after("remove").respond(status(404));
    built.when(method("delete")).describe("remove").respond(status(204));
    await built.start();
    onTestFinished(() => built.close());
    expect(await statuses(built, "GET /a", "DELETE /a", "GET /a")).toEqual([400, 204, 404]);
    expect(built.contracts()[0].after).toBe("remove");
  });

  test("an unknown description or a circle stops the loading, with its place", () => {
    expect(loading([NOTES[1], { ...NOTES[2], after: "delet" }])).toThrow(/Did you mean "delete".*c\.json:\d+:\d+/s);
    const circle = [
      contract("late", "get /late", 200, { after: "a" }),
      contract("a", "get /a", 200, { after: "b" }),
      contract("b", "get /b", 200, { after: "a" }),
    ];
    expect(loading(circle)).toThrow(/circle.*: a after b after a\..*"after": "b"/s);
    expect(loading([contract("a", "get /a", 200, { after: "a" })])).toThrow("a after a");
  });
});

test("a scenario answers by its state, until a reset", async () => {
  const mock = await mockOf([
    contract("empty", "get /cart", 204, { scenario: { name: "cart", state: "Started" } }),
    contract("fill", "post /cart", 201, { scenario: { name: "cart", next: "filled" } }),
    contract("full", "get /cart", 200, { scenario: { name: "cart", state: "filled" } }),
    contract("pay", "put /cart", 202, { scenario: { name: "cart", state: "filled", next: "Started" } }),
  ]);
  expect((await call(mock.url, "/cart", { method: "PUT" })).text).toContain('expected "filled", got "Started"');
  expect(await statuses(mock, "GET /cart", "POST /cart", "GET /cart", "PUT /cart", "GET /cart")).toEqual([
    204, 201, 200, 202, 204,
  ]);
  await statuses(mock, "POST /cart");
  mock.reset();
  expect(await statuses(mock, "GET /cart")).toEqual([204]);
});

describe("a literal uri", () => {
  test("matches with its query or escape, after Moco's reading and ahead of the fallbacks", async () => {
    const mock = await mockOf([
      contract("query", "get /a?x=1&y=b+c", 201),
      contract("escape", "get /p/a%2Fb", 202),
      contract("hidden", "get /b?x=1", 203),
      contract("plain", "get /b", 206),
      { response: { status: 404 } },
    ]);
    const meant = ["GET /a?y=b%20c&x=1&z=2", "GET /a?x=2&y=b+c", "GET /p/a%2fb", "GET /p/a/b", "GET /b?x=1"];
    expect(await statuses(mock, ...meant)).toEqual([201, 404, 202, 404, 206]);
    expect(await statuses(mock, "GET /p/a%252Fb", "GET /b%3Fx=1")).toEqual([202, 203]);
    mock.verify(uri("/a?x=2"), { min: 1, max: 1 });
  });

  test("is written back as it was", () => {
    const contracts = [
      contract("query", "get /a?x=1", 200),
      contract("link", "get {next}", 200, { vars: { next: "/a?b" } }),
    ];
    expect(loading(contracts)().contracts.map(({ request }) => request.uri)).toEqual(["/a?x=1", "{next}"]);
  });

  test("that is one variable matches its example, or else any one segment", async () => {
    const page = {
      request: { uri: "/v1/items" },
      response: { json: { next: "?page=2" } },
      verify: { capture: { next: "$.next" } },
    };
    const mock = await mockOf([
      contract("next", "get {next}", 206),
      page,
      contract("far", "get {far}", 202, { vars: { far: "http://{host}:{port}/far?x=a%2Bb" } }),
      contract("id", "post {id}", 201, { vars: { id: 7 } }),
    ]);
    const routes = ["GET /v1/items?page=2", "GET /v1/items?page=3", "GET /other", "GET /far?x=a%2Bb", "POST /8"];
    expect(await statuses(mock, ...routes)).toEqual([206, 200, 400, 202, 201]);
  });
});

test("target is the path and query as they were sent", async () => {
  const mock = await mockOf([{ request: { target: { match: "/a%20b\\?x=\\d+" } }, response: { status: 201 } }]);
  expect(await statuses(mock, "GET /a%20b?x=12", "GET /a%20b?x=y", "GET /a%20b")).toEqual([201, 400, 400]);
});
