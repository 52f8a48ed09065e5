import path from "node:path";
import { describe, expect, test } from "vitest";
import { ruledExample } from "../shape/ruled-examples.js";
import { mocoz, run, start } from "../support/cli.js";
import { linkPackages, project, ROOT } from "../support/project.js";
import { call, mockOf, verifyAll } from "../support/servers.js";

const ORDER = {
  description: "order",
  request: { method: "get", uri: "/a" },
  response: {
    headers: { "X-Next": "2" },
    json: {
      id: 7,
      token: "t",
      state: "paid",
      coupon: "X1",
      lines: [{ sku: "A" }],
      tags: ["a", "b"],
      rates: { EUR: 1 },
    },
  },
  verify: {
    necessity: true,
    capture: { token: "$.token" },
    matchHeaders: { "X-Next": "optional" },
    match: {
      "$.state": { enum: ["paid", "sent", "lost"] },
      "$.coupon": ["like", "optional", "nullable"],
      "$.lines": "like",
      "$.tags": "anyOrder",
      "$.rates": "map",
    },
  },
};

async function answers(url, count, target = "/a") {
  const all = [];
  while (all.length < count) all.push(await call(url, target));
  return all;
}
const texts = async (url) => (await answers(url, 40)).map(({ text }) => text);

test("every edge comes up within 30 answers, and what has no rule stays", async () => {
  const all = await answers((await mockOf([ORDER], { vary: true, seed: 1 })).url, 30);
  const orders = all.map((answer) => answer.json());
  const edges = [
    (order) => !("coupon" in order),
    (order) => order.coupon === null,
    (order) => order.lines.length === 0,
    (order) => order.lines.length > 1,
    (order) => order.tags[0] === "b",
    (order) => !("EUR" in order.rates),
    (order) => Object.keys(order).length > 7,
    ...["paid", "sent", "lost"].map((state) => (order) => order.state === state),
  ];
  expect(edges.filter((edge) => !orders.some(edge)).map(String)).toEqual([]);
  expect(new Set(orders.map(({ id, token }) => `${id} ${token}`))).toEqual(new Set(["7 t"]));
  expect(all.find(({ headers }) => !headers["x-next"]).headers["x-mocoz-vary"]).toBe("header X-Next is absent");
  expect(all[orders.findIndex(edges[1])].headers["x-mocoz-vary"]).toBe("$.coupon is null");
});

test("the same seed gives the same answers, in code and from the command line", async () => {
  const mock = await mockOf([ORDER], { vary: true, seed: 5 });
  const first = await texts(mock.url);
  mock.reset();
  expect(await texts(mock.url)).toEqual(first);
  expect(await texts((await start(mock.cwd, ["serve", "--vary", "--seed", "5"])).url)).toEqual(first);
  expect(await texts((await mockOf([ORDER], { vary: true, seed: 6 })).url)).not.toEqual(first);
  expect((await mocoz(mock.cwd, ["serve", "--seed", "5"])).stderr).toContain("--seed needs --vary");
});

test("every varied answer passes verify", async () => {
  const generated = Array.from({ length: 6 }, (_, seed) => {
    const { example, rules, extraKeys } = ruledExample(seed);
    return {
      request: { uri: `/${seed}` },
      response: { json: example },
      verify: { match: rules, necessity: extraKeys },
    };
  });
  const events = {
    request: { uri: "/events" },
    response: { sse: [{ data: '{"n":1,"s":"a"}' }] },
    verify: { necessity: true, match: { $: "like" } },
  };
  const contracts = [ORDER, events, ...generated];
  const mock = await mockOf(contracts, { vary: true, seed: 2 });
  for (let round = 0; round < 45; round++) await verifyAll(contracts, mock.url);
  expect(mock.varied).toMatch(/seed 2\..*\n {2}.*\$/);
});

test("XML is varied with its namespaces, and a form is left as it is", async () => {
  const text = '<o:order xmlns:o="u" xmlns="v" o:id="7"><note>a &amp; b</note><line>A</line></o:order>';
  const match = { "//@o:id": { minimum: 1 }, "//note": ["optional", "nullable"], "//line": "like" };
  const answer = (uri, body, type, rules) => ({
    request: { uri },
    response: { text: body, headers: { "Content-Type": type } },
    verify: { match: rules },
  });
  const contracts = [
    answer("/a", text, "text/xml", match),
    answer("/form", "a=1", "application/x-www-form-urlencoded", { "$.a": "like" }),
  ];
  const mock = await mockOf(contracts, { vary: true, seed: 3 });
  const edges = await mock.eachEdge(() => verifyAll(contracts, mock.url));
  const expected = ["/o:order/note is absent", "/o:order/line has 3 items", "/o:order/@o:id is 1"];
  expect(edges).toEqual(expect.arrayContaining(expected.map((edge) => expect.stringContaining(edge))));
  expect((await answers(mock.url, 12)).some((each) => !each.text.includes("<note"))).toBe(true);
  expect((await call(mock.url, "/form")).text).toBe("a=1");
});

describe("eachEdge", () => {
  const read = async (mock) => (await call(mock.url, "/a")).json();

  test("runs once for the example and once for each edge, and then leaves the mock plain", async () => {
    const mock = await mockOf([{ ...ORDER, verify: { match: { "$.coupon": ["optional", "nullable"] } } }]);
    await read(mock);
    const seen = [];
    const edges = await mock.eachEdge(async (edge) => seen.push([edge, (await read(mock)).coupon]));
    expect(seen).toEqual([
      [undefined, "X1"],
      ["order: $.coupon is absent", undefined],
      ["order: $.coupon is null", null],
    ]);
    expect([edges.length, (await read(mock)).coupon]).toEqual([2, "X1"]);
  });

  test("names each edge that a careless client fails at", async () => {
    const mock = await mockOf([ORDER]);
    const error = await mock.eachEdge(async () => (await read(mock)).coupon.length).catch((thrown) => thrown);
    expect(error.message.match(/order: .*/g)).toEqual(["order: $.coupon is absent", "order: $.coupon is null"]);
    expect(error.cause).toBeInstanceOf(TypeError);
  });

  test("follows an edge to the answers that only it leads to, and fails on an unmatched request", async () => {
    const second = {
      description: "more",
      request: { uri: "/b" },
      response: { json: { a: 1 } },
      verify: { match: { "$.a": "optional" } },
    };
    const mock = await mockOf([{ ...ORDER, verify: { match: { "$.coupon": "optional" } } }, second]);
    const asking = (target) => mock.eachEdge(async () => (await read(mock)).coupon ?? call(mock.url, target));
    expect(await asking("/b")).toContain("order: $.coupon is absent, then more: $.a is absent");
    await expect(asking("/nowhere")).rejects.toThrow("order: $.coupon is absent");
  });

  // biome-ignore format: a table
  test.each([
    [[{ k: 1, s: "x" }, { k: 2, s: "y" }], { $: "anyOrder", "$[*].s": "optional" }, "$[1].s is absent"],
    [[], { $: { items: { enum: ["a", "b"] } } }, '$ is ["b"]'],
    [[1], { $: ["like", { uniqueItems: true }] }, "$ has one more item"],
    [{ EUR: 1 }, { $: ["map", { propertyNames: { enum: ["EUR", "GBP"] } }] }, "$.GBP is added"],
  ])("%j with %j has the edge %s", async (json, match, edge) => {
    const mock = await mockOf([{ ...ORDER, response: { json }, verify: { match } }]);
    expect(await mock.eachEdge(() => read(mock))).toContain(`order: ${edge}`);
  });

  test("does not pass a test that asks nothing", async () =>
    expect((await mockOf([ORDER])).eachEdge(() => {})).rejects.toThrow("no edge to try"));
});

test("a failing vitest test prints the seed and what was varied", { tags: "slow" }, async () => {
  const cwd = project({
    "contracts/c.json": [{ ...ORDER, verify: { match: { "$.coupon": "optional" } } }],
    "a.test.mjs": `
      import { useMock } from "mocoz/vitest";
      import { test } from "vitest";
      const mock = useMock("contracts", { vary: true });
      test("careless", async () => (await (await fetch(mock.url + "/a")).json()).coupon.length);`,
  });
  linkPackages(cwd, "mocoz", "vitest");
  const { stderr } = await run(process.execPath, [path.join(ROOT, "node_modules/vitest/vitest.mjs"), "run"], cwd, {
    MOCOZ_SEED: "77",
  });
  expect(stderr).toContain("MOCOZ_SEED=77 repeats them.\n  order: $.coupon is absent");
});
