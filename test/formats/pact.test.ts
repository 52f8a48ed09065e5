import { describe, expect, test } from "vitest";
import { mocoz } from "../support/cli.js";
import { post, statuses } from "../support/formats.js";
import { project, ROOT, readJson } from "../support/project.js";
import { failingPaths, mockOf, provider, verifyAll } from "../support/servers.js";

describe("pact", () => {
  const pact = (interaction) => ({
    consumer: { name: "c" },
    provider: { name: "p" },
    interactions: [{ description: "i", ...interaction }],
  });
  const BODY = { id: 1, tags: ["a"], kind: "x" };
  const [TYPE, DIGITS] = [{ match: "type" }, { match: "regex", regex: "\\d+" }];
  const list = (matcher) => ({ matchers: [matcher] });
  const v3Rules = {
    body: { "$.id": list({ match: "integer" }), "$.tags": list({ ...TYPE, min: 1 }) },
    header: { "X-N": list(DIGITS) },
  };
  const v3Request = {
    method: "POST",
    path: "/o/1",
    query: { a: ["1", "2"] },
    matchingRules: { ...v3Rules, path: list({ match: "regex", regex: "/o/\\d+" }) },
  };
  const v2Rules = { "$.body.id": TYPE, "$.body.tags": { min: 1 }, "$.headers.X-N": { regex: "\\d+" } };
  const wrapped = {
    headers: { "X-N": ["1"] },
    body: { content: BODY, contentType: "application/json", encoded: false },
  };
  const plain = { headers: { "X-N": "1" }, body: BODY };
  const VERSIONS = {
    V2: {
      providerState: "s",
      request: {
        method: "post",
        path: "/o/1",
        query: "a=1&a=2",
        ...plain,
        matchingRules: { ...v2Rules, "$.path": { regex: "/o/\\d+" } },
      },
      response: { status: 201, ...plain, matchingRules: v2Rules },
    },
    V3: {
      providerStates: [{ name: "s" }],
      request: { ...v3Request, ...plain },
      response: { status: 201, ...plain, matchingRules: v3Rules },
    },
    V4: {
      type: "Synchronous/HTTP",
      providerStates: [{ name: "s" }],
      request: { ...v3Request, ...wrapped },
      response: { status: 201, ...wrapped, matchingRules: v3Rules },
    },
  };
  const OTHER = { id: 7, tags: ["b", "c"], kind: "x" };

  test.each(Object.entries(VERSIONS))(
    "%s: a request follows its rules, and may not hold more",
    async (_, interaction) => {
      const { url } = await mockOf(pact(interaction));
      const ask = (path, body, n = "9") => [path, post(body, { "X-N": n })];
      const wrong = [
        ask("/o/x?a=1&a=2", OTHER),
        ask("/o/2?a=2&a=1", OTHER),
        ask("/o/2?a=1&a=2&b", OTHER),
        ask("/o/2?a=1&a=2", OTHER, "x"),
        ...[{ more: 1 }, { tags: [] }, { kind: "y" }].map((change) => ask("/o/2?a=1&a=2", { ...OTHER, ...change })),
      ];
      expect(await statuses(url, [ask("/o/2?a=1&a=2", OTHER), ...wrong])).toEqual([201, ...wrong.map(() => 400)]);
    },
  );

  test.each(Object.entries(VERSIONS))("%s: a response follows its rules, and may hold more", async (_, interaction) => {
    const entered = [];
    const paths = async (body, n = "9") => {
      const { url, seen } = await provider({ status: 201, headers: { "X-N": n }, body });
      const found = await failingPaths(
        verifyAll(pact(interaction), url, { states: { s: () => void entered.push("s") } }),
      );
      expect(seen[0]).toMatchObject({ url: "/o/1?a=1&a=2", body: JSON.stringify(BODY), headers: { "x-n": "1" } });
      return found;
    };
    expect([await paths({ ...OTHER, more: 1 }), await paths({ id: "7", tags: [1], kind: "y" }, "x")]).toEqual([
      [],
      ["headers.X-N", "$.id", "$.tags[0]", "$.kind"],
    ]);
    expect(entered).toHaveLength(2);
  });

  test("a message is reported as skipped", async () => {
    await expect(verifyAll(pact({ type: "Asynchronous/Messages" }), "http://127.0.0.1:1")).rejects.toThrow(
      "--message-url",
    );
  });

  test("written: rules for what the provider chooses, states, and a list of what is lost", async () => {
    const cwd = project({
      "contracts/c.json": [
        ...readJson(ROOT, "contracts/orders.json"),
        { description: "far", response: { proxy: "http://127.0.0.1:1" } },
      ],
    });
    const { stdout, stderr } = await mocoz(cwd, ["convert", "--to", "pact", "--consumer", "shop"]);
    const { consumer, interactions, metadata } = JSON.parse(stdout);
    expect([consumer.name, metadata.pactSpecification.version, interactions.length]).toEqual(["shop", "3.0.0", 4]);
    expect(interactions[1].response).toMatchObject({
      body: { id: 42 },
      matchingRules: {
        header: { Location: list({ regex: "http://.+:.+/orders/.+" }) },
        body: { "$.id": list(TYPE), "$.token": list(TYPE), "$.createdAt": list({ match: "regex" }) },
      },
    });
    expect(stderr).toMatch(
      /pact cannot express:[\s\S]*variables.*: can_create_order, can_read_order[\s\S]*"proxy" needs a running mock: far/,
    );
  });

  test("written: our words as Pact's matchers, which read back with the same verdicts", async () => {
    const json = {
      price: 1.5,
      note: "n",
      lines: [{ sku: "A", kind: "k" }],
      events: ["paid"],
      rates: { EUR: 1.1 },
      coupon: "X",
    };
    const match = {
      "$.price": "decimal",
      "$.note": ["like", "nullable"],
      "$.lines": ["like", "notEmpty"],
      "$.lines[*].kind": "exact",
      "$.events": "contains",
      "$.rates": "map",
      "$.coupon": "optional",
      "$.card": "absent",
    };
    const contract = { request: { uri: "/a" }, response: { json }, verify: { necessity: true, status: "2xx", match } };
    const { stdout, stderr } = await mocoz(project({ "contracts/c.json": contract }), ["convert", "--to", "pact"]);
    expect(stderr).toMatch(/"optional"[\s\S]*"absent"/);
    const paths = async (body) => {
      const { url } = await provider({ status: 201, headers: { "Content-Type": "application/json" }, body });
      return failingPaths(verifyAll(JSON.parse(stdout), url));
    };
    const right = {
      ...json,
      price: 2.5,
      note: null,
      lines: [{ sku: "B", kind: "k" }],
      events: ["new", "paid"],
      rates: { USD: 2 },
    };
    const wrong = {
      ...json,
      price: 2,
      note: 1,
      lines: [{ sku: "B", kind: "j" }],
      events: ["new"],
      rates: { USD: "2" },
    };
    expect(await paths(right)).toEqual([]);
    expect(await paths(wrong)).toEqual([
      "$.price",
      "$.note",
      "$.lines[0].kind",
      "$.events",
      "$.events[0]",
      "$.rates.USD",
    ]);
  });
});
