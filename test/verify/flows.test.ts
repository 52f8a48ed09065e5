import { assertContract } from "mocoz";
import { describe, expect, test } from "vitest";
import { report } from "../support/cli.js";
import { project } from "../support/project.js";
import { mockOf, provider, verifyAll } from "../support/servers.js";

const get = (description, path, more) => ({ description, request: { uri: path }, response: {}, ...more });
const paths = ({ seen }) => seen.map(({ url }) => url);
const verify = (files, { url }, ...flags) => report(project(files), ["verify", ".", "--base-url", url, ...flags]);

describe("after", () => {
  test("orders the run, within a file and across files that wait for each other", async () => {
    const real = await provider({});
    const files = {
      "a.json": [get("a2", "/4", { after: "a1" }), get("a1", "/3", { after: "b2" })],
      "b.json": [get("b1", "/1"), get("b2", "/2"), get("b3", "/5", { after: "a2" })],
    };
    expect(await verify(files, real, "--concurrency", "4")).toMatchObject({ code: 0, passed: 5 });
    expect(paths(real)).toEqual(["/1", "/2", "/3", "/4", "/5"]);
  });

  test("blocks a contract unless one that it runs after has passed", async () => {
    const real = await provider(({ url }) => ({ status: url === "/bad" ? 500 : 200 }));
    const contracts = [
      get("bad", "/bad"),
      get("good", "/good"),
      get("either", "/either", { after: ["bad", "good"] }),
      get("blocked", "/blocked", { after: "bad" }),
      get("further", "/further", { after: "blocked" }),
    ];
    const { results } = await verify({ "c.json": contracts }, real);
    expect(results.map(({ status }) => status)).toEqual(["failed", "passed", "passed", "skipped", "skipped"]);
    expect(results[3].reason).toContain("blocked by bad");
    expect(paths(real)).toEqual(["/bad", "/good", "/either"]);
  });

  const life = [
    get("other", "/other"),
    { description: "create", request: { uri: "/new" }, response: { headers: { Location: "/notes/{id}" } } },
    get("remove", "/remove/{id}"),
    get("gone", "/gone/{id}", { after: "remove" }),
  ];

  test("--grep runs what leads up to a contract", async () => {
    const real = await provider({ headers: { location: "/notes/9" } });
    expect(await verify({ "c.json": life }, real, "--grep", "gone")).toMatchObject({ code: 0, passed: 3 });
    expect(paths(real)).toEqual(["/new", "/remove/9", "/gone/9"]);
  });

  test("assertContract runs it too, unless an earlier test has", async () => {
    const options = { cwd: project({ "contracts/c.json": life }) };
    const alone = await provider({ headers: { location: "/notes/9" } });
    await assertContract("gone", { ...options, provider: alone.url });
    expect(paths(alone)).toEqual(["/new", "/remove/9", "/gone/9"]);

    const inTurn = await provider({});
    for (const name of ["remove", "gone"])
      await assertContract(name, { ...options, provider: inTurn.url, variables: { id: 4 } });
    expect(paths(inTurn)).toEqual(["/remove/4", "/gone/4"]);

    const broken = await provider({ status: 500 });
    await expect(assertContract("gone", { ...options, provider: broken.url })).rejects.toThrow(/✗ create/);
  });

  test("a contract is sent with the values of the one that it follows", async () => {
    const contracts = [
      { vars: { id: 1 }, ...get("remove", "/remove/{id}") },
      { vars: { id: 2 }, ...get("gone", "/gone/{id}", { after: "remove" }) },
    ];
    const mock = await mockOf(contracts);
    await verifyAll(contracts, mock.url);
    expect(mock.requests().map(({ uri }) => uri)).toEqual(["/remove/1", "/gone/1"]);
  });
});

test("a scenario is walked state by state, and a state that is never reached is reported", async () => {
  const inState = (name, state, next) => ({
    ...get(name, "/a"),
    response: { text: name },
    scenario: { name: "s", state, next },
  });
  const contracts = [
    inState("third", "c"),
    inState("second", "b", "c"),
    inState("never", "x"),
    inState("first", "Started", "b"),
  ];
  const { results } = await verify({ "c.json": contracts }, await mockOf(contracts));
  expect(results.filter(({ status }) => status === "passed").map(({ description }) => description)).toEqual([
    "first",
    "second",
    "third",
  ]);
  expect(results.find(({ status }) => status !== "passed").reason).toContain('does not come to the state "x"');
});

test.each(["s%3Aab.cdef", "a,b\\cdef="])("the cookie %s goes back as it came, and is masked", async (value) => {
  const contracts = [
    { request: { uri: "/login" }, response: { cookies: { sid: "{session}" } } },
    { request: { uri: "/me", cookies: { sid: "{session}" } }, response: { text: "ann" } },
  ];
  const real = await provider(({ headers }) => ({
    headers: { "set-cookie": `sid=${value}; Path=/` },
    body: `no ${headers.cookie} ${decodeURIComponent(value)}`,
  }));
  const outcome = await verify({ "c.json": contracts }, real);
  expect(real.seen[1].headers.cookie).toBe(`sid=${value}`);
  expect(outcome.failed).toBe(1);
  expect(JSON.stringify(outcome)).not.toMatch(/cdef/);
  await verifyAll(contracts, (await mockOf(contracts)).url);
});

test("a token that goes back in a header of its own is masked", async () => {
  const contracts = [
    { request: { uri: "/login" }, response: { json: { token: "t" } }, verify: { capture: { token: "$.token" } } },
    { request: { uri: "/me", headers: { "X-Auth-Token": "{token}" } }, response: { status: 204 } },
  ];
  const { failed, results } = await verify({ "c.json": contracts }, await provider({ body: { token: "abcdef" } }));
  expect(failed).toBe(1);
  expect(JSON.stringify(results[1])).toContain("X-Auth-Token: ***");
});

describe("a link", () => {
  const pages = [
    get("first", "/v1/items", {
      response: { json: { next: "/v1/pages?page=2" } },
      verify: { capture: { next: "$.next" } },
    }),
    get("second", "{next}"),
  ];
  const linking = (next) => provider(({ headers }) => ({ body: { next: next.replace("HOST", headers.host) } }));

  test.each([
    ["http://HOST/a%2fb?c=x%2By&d='e'#top", "/a%2fb?c=x%2By&d='e'"],
    ["//HOST?page=2", "/?page=2"],
    ["/other?page=2", "/other?page=2"],
    ["?page=2", "/api/v1/items?page=2"],
    ["../v2/items?page=2", "/api/v2/items?page=2"],
  ])("%s is followed as it came", async (next, expected) => {
    const real = await linking(next);
    await verifyAll(pages, `${real.url}/api`);
    expect(paths(real)).toEqual(["/api/v1/items", expected]);
  });

  test.each([
    ["/a?cursor=x", "/a?cursor=x&size=5"],
    ["/a", "/a?size=5"],
    ["/a?size=9", "/a?size=9"],
  ])("%s gains the queries that its contract asks for", async (next, expected) => {
    const real = await linking(next);
    await verifyAll([pages[0], { request: { uri: "{next}", queries: { size: "5" } }, response: {} }], real.url);
    expect(paths(real)).toEqual(["/v1/items", expected]);
  });

  test("to another origin fails, and nothing is sent", async () => {
    const other = await provider({});
    const real = await linking(`${other.url}/a`);
    await expect(verifyAll(pages, real.url)).rejects.toThrow(`leads to ${other.url}`);
    expect([paths(real), paths(other)]).toEqual([["/v1/items"], []]);
  });

  test("may come in a header", async () => {
    const job = {
      vars: { job: "/jobs/1?full" },
      ...get("start", "/start", { response: { headers: { Location: "{job}" } } }),
    };
    const contracts = [job, get("poll", "{job}")];
    const real = await provider({ headers: { location: "/queue/a%20b?at=2" } });
    await verifyAll(contracts, real.url);
    expect(paths(real)).toEqual(["/start", "/queue/a%20b?at=2"]);
    await verifyAll(contracts, (await mockOf(contracts)).url);
  });

  test("makes the round trip", async () => {
    const mock = await mockOf(pages);
    await verifyAll(pages, mock.url);
    expect(mock.requests().map(({ contract }) => contract)).toEqual(["first", "second"]);
  });
});

describe("retry", () => {
  const job = (retry) => [
    get("job", "/job", { response: { json: { state: "done", id: 1 } }, verify: { retry, capture: { id: "$.id" } } }),
  ];

  test("repeats through wrong answers and dropped connections, and captures from the last", async () => {
    const real = await provider((_, response) => {
      const count = real.seen.length;
      if (count <= 2) return void response.destroy();
      return { body: { state: count < 5 ? "running" : "done", id: count } };
    });
    expect(await verifyAll(job({ within: 20_000, every: 1 }), real.url)).toEqual({ id: 5 });
  });

  test("gives up with the last differences", async () => {
    const real = await provider(() => ({ body: { state: `try ${real.seen.length}`, id: 1 } }));
    const error = await verifyAll(job(200), real.url).catch((thrown) => thrown);
    expect(error.message).toContain(`got "try ${real.seen.length}"`);
    expect(error.message).toMatch(/still so after \d+ requests? in 200 ms/);
  });
});

test.each([
  [{ uri: "/a?x=1,2&flag&y=b c&é=1" }, "/a?x=1,2&flag&y=b%20c&%C3%A9=1"],
  [{ uri: "/a?x={id}", queries: { z: "3" } }, "/a?x=a%26b&z=3"],
  [{ uri: "/p/a%2fb%2C{id}" }, "/p/a%2fb%2Ca%26b"],
  [{ target: { match: "/a\\?x=[7]" } }, "/a?x=7"],
])("%j is sent as it is written, and makes the round trip", async (request, expected) => {
  const contracts = [{ vars: { id: "a&b" }, request, response: {} }];
  const mock = await mockOf(contracts);
  await verifyAll(contracts, mock.url);
  expect(mock.requests().map(({ url }) => url)).toEqual([expected]);
});

test("verify.request may send a state's own value where the mock takes only the example", async () => {
  const verifying = {
    given: { name: "a user", params: { role: "boss" } },
    request: { uri: "/users/{state-id}/{state-role}" },
  };
  const contracts = [
    get("user", "/users/1/boss", { vars: { "state-id": 1, "state-role": "boss" }, verify: verifying }),
  ];
  const real = await provider({});
  await verifyAll(contracts, real.url, { states: { "a user": () => ({ id: 77 }) } });
  expect(paths(real)).toEqual(["/users/77/boss"]);
});
