import { describe, expect, test } from "vitest";
import { mocoz, report } from "../support/cli.js";
import { asking, ORDER, QUERY, readOrder, refuse, startYoga } from "../support/graphql.js";
import { project, read } from "../support/project.js";
import { failingPaths, mockOf, provider, verifyAll } from "../support/servers.js";

const failing = () => startYoga({ order: () => refuse("The database is away") });
const NULLABLE = { necessity: true, match: { "$.data.order": "nullable" } };
const byGet = (contract) => ({ ...contract, request: { ...contract.request, method: "GET" } });

describe("verify", () => {
  test("sends a POST with the query as it is written", async () => {
    const { url, seen } = await provider(() => ({ body: { data: {} } }));
    await verifyAll(
      [readOrder({ query: "query A { a } query B {id}", operationName: "B" }, { vars: { id: 1 }, response: {} })],
      url,
    );
    expect(seen).toMatchObject([{ method: "POST", headers: { "content-type": "application/json" } }]);
    expect(JSON.parse(seen[0].body)).toEqual({
      query: "query A { a } query B {id}",
      operationName: "B",
      variables: { id: "7" },
    });
  });

  test("passes against graphql-yoga and against the mock, with a captured id and by GET", async () => {
    const create = asking(
      'mutation { createOrder(sku: "A") { id } }',
      { createOrder: { id: "1" } },
      { description: "create", verify: { capture: { made: "$.data.createOrder.id" } } },
    );
    const again = readOrder(
      { query: "query ($id: ID!) { order(id: $id) { id } }", variables: { id: "{made}" } },
      { description: "again", response: { json: { data: { order: { id: "{made}" } } } } },
    );
    const contracts = [byGet(readOrder()), create, again];
    for (const url of [await startYoga(), (await mockOf(contracts)).url])
      expect(await failingPaths(verifyAll(contracts, url))).toEqual([]);
  });

  test.each([
    ["under necessity", { verify: NULLABLE }, ["$.errors"]],
    ["without necessity", {}, ["$.errors", "$.data.order"]],
    ["for a contract without a body", { response: { status: 200 } }, ["$.errors"]],
  ])("errors fail %s, and are shown", async (_, more, paths) => {
    const error = await verifyAll([readOrder({}, more)], await failing()).catch((thrown) => thrown);
    expect(error.mismatches.map(({ path }) => path)).toEqual(paths);
    expect(error.message).toContain('expected no errors, got "The database is away"');
  });

  test.each([
    ["the contract's own errors", "The database is away", []],
    ["other errors than the contract's", "Not allowed", ["$.errors[0].message"]],
  ])("%s", async (_, message, paths) => {
    const more = { response: { json: { data: { order: null }, errors: [{ message }] } }, verify: { necessity: true } };
    expect(await failingPaths(verifyAll([readOrder({}, more)], await failing()))).toEqual(paths);
  });

  test("errors are an ordinary key for a contract that is not GraphQL", async () => {
    const contract = {
      ...readOrder({}, { verify: NULLABLE }),
      request: { uri: "/graphql", json: { query: QUERY, variables: { id: "7" } } },
    };
    expect(await failingPaths(verifyAll([contract], await failing()))).toEqual([]);
  });
});

describe("--update", () => {
  const update = async (url) => {
    const cwd = project({ "contracts/c.json": [readOrder()] });
    return { ...(await mocoz(cwd, ["verify", "--base-url", url, "--update"])), text: read(cwd, "contracts/c.json") };
  };
  test("writes new data", async () => {
    const url = await startYoga({ order: () => ({ ...ORDER.order, total: 21 }) });
    expect(await update(url)).toMatchObject({ code: 0, text: expect.stringContaining('"total": 21') });
  });

  test("never writes errors", async () => {
    const { code, stdout, stderr, text } = await update(await failing());
    expect([code, JSON.parse(text)]).toEqual([1, [readOrder()]]);
    expect(stdout + stderr).toContain("the response has GraphQL errors");
  });
});

describe("--vary", () => {
  const list = readOrder(
    {
      query: "query ($first: Int, $note: String) { orders(first: $first, note: $note) { id total } }",
      variables: { first: 5, note: "gift" },
      match: { "$.first": { type: "integer", minimum: 1, maximum: 50 }, "$.note": ["like", "optional"] },
    },
    { response: { json: { data: { orders: [ORDER.order] } } } },
  );
  const vary = async (contract, url) =>
    report(project({ "contracts/c.json": [contract] }), [
      "verify",
      "--base-url",
      url,
      "--vary",
      "--seed",
      "1",
      "--runs",
      "5",
    ]);
  const refusing = (isRefused) =>
    startYoga({ orders: (_, values) => (isRefused(values) ? refuse("No way") : [ORDER.order]) });

  test.each([
    ["an absent optional variable", list, ({ note }) => note === undefined, "$.note is absent"],
    ["a stated bound", list, ({ first }) => first === 50, "$.first"],
    ["a variable in the URL", byGet(list), ({ note }) => note === undefined, "$.note is absent"],
  ])("errors for %s fail", async (_, contract, isRefused, change) => {
    const { code, results } = await vary(contract, await refusing(isRefused));
    const failed = results.filter(({ status }) => status === "failed");
    expect([code, failed.length]).toEqual([1, 1]);
    expect(failed[0].reason).toContain(change);
    expect(failed[0].mismatches[0].message).toContain("No way");
  });

  test("errors for a merely valid or an invalid value are a refusal", async () => {
    const refused: unknown[] = [];
    const url = await refusing(
      ({ first, note }) => (note === "" || first > 50) && refused.push(note === "" ? note : first),
    );
    expect((await vary(list, url)).code).toBe(0);
    expect(refused).toEqual(expect.arrayContaining(["", 51]));
  });

  test("null for an id that the provider lacks fails nothing", async () => {
    expect((await vary(readOrder({ match: { "$.id": "like" } }), await startYoga())).code).toBe(0);
  });

  test("passes against the mock", async () => expect((await vary(list, (await mockOf([list])).url)).code).toBe(0));
});
