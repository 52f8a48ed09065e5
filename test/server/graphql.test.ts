import { Client, cacheExchange, fetchExchange, gql } from "@urql/core";
import { GraphQLClient } from "graphql-request";
import { ContractLoadError } from "mocoz";
import { file, graphql, httpServer, json, never, unexpected } from "mocoz/dsl";
import { describe, expect, onTestFinished, test } from "vitest";
import { run, start } from "../support/cli.js";
import { asking, ORDER, QUERY, readOrder } from "../support/graphql.js";
import { linkPackages, project, write } from "../support/project.js";
import { mockOf } from "../support/servers.js";

async function send({ url }, body, method = "POST") {
  const inUrl = Object.entries(body).map(([name, value]) => [
    name,
    typeof value === "string" ? value : JSON.stringify(value),
  ]);
  const response = await (method === "GET"
    ? fetch(`${url}/graphql?${new URLSearchParams(inUrl)}`)
    : fetch(`${url}/graphql`, { method, body: JSON.stringify(body), headers: { "content-type": "application/json" } }));
  return { status: response.status, text: await response.text() };
}
const askOf = async (own, query) => send(await mockOf([asking(own)]), { query });
const PETS = "{ pets { ... on Dog { name } ... on Cat { lives } } }";

describe("a query in other words matches", () => {
  test.each([
    ["spacing, commas and comments", "{ a { b c } }", "query{a{b, # c\n c}}"],
    ["the order of fields", "{ a { b c } d }", "{ d a { c b } }"],
    ["the order of arguments and input fields", "{ a(x: 1, y: { p: 1, q: 2 }) }", "{ a(y: { q: 2, p: 1 }, x: 1) }"],
    ["the order of variables", "query ($x: Int, $y: Int) { a }", "query ($y: Int, $x: Int) { a }"],
    ["a block string", '{ a(x: "b\\nc") }', '{ a(x: """\n  b\n  c\n""") }'],
    ["the operation's name", "query One { a }", "query Two { a }"],
    ["an added __typename", "{ a { b } }", "{ __typename a { __typename b } }"],
    ["a missing __typename", "{ a { b __typename } }", "{ a { b } }"],
    ["an alias that is the name", "{ a }", "{ a: a }"],
    ["a field in two halves", "{ a { b c } }", "{ a { b } a { c b } }"],
    ["named fragments", "{ a { b c } }", "{ ...Q } fragment Q on Query { a { b ...A } } fragment A on A { c }"],
    ["inline fragments", "{ a { b c } }", "{ a { ... on A { b } ... { c } } }"],
    ["a fragment in the contract only", "{ a { ...A } } fragment A on A { b }", "{ a { b } }"],
    ["a condition on a fragment", "{ a @skip(if: true) }", "{ ... @skip(if: true) { a } }"],
    [
      "a fragment around those of a union",
      PETS,
      "{ pets { ...P } } fragment P on Pet { ... on Dog { name } ... on Cat { lives } }",
    ],
    ["a fragment around one other", "{ a { b ... on Dog { c } } }", "{ a { ... on Pet { b ... on Dog { c } } } }"],
    ["the types of a union", PETS, "{ pets { ...C __typename ... on Dog { name } } } fragment C on Cat { lives }"],
  ])("%s", async (_, own, query) => expect((await askOf(own, query)).status).toBe(200));
});

describe("a query with another meaning is refused, with what differs", () => {
  test.each([
    ["one more field", "{ a { b } }", "{ a { b c } }", "query.a.c: expected no such field, got c"],
    ["one field less", "{ a { b c } }", "{ a { b } }", "query.a.c: expected c, got nothing"],
    ["a field at another depth", "{ a { b } c }", "{ a { b c } }", "query.c: expected c, got nothing"],
    ["an alias", "{ a }", "{ b: a }", "got b: a"],
    ["the field behind an alias", "{ x: a }", "{ x: b }", "expected x: a, got x: b"],
    ["an aliased __typename", "{ a }", "{ a kind: __typename }", "got kind: __typename"],
    ["an argument's value", "{ a(x: 1) }", "{ a(x: 2) }", "expected a(x: 1), got a(x: 2)"],
    ["a string for an enum", "{ a(x: B) }", '{ a(x: "B") }', 'got a(x: "B")'],
    ["the spaces in a string", '{ a(x: "b c") }', '{ a(x: "b  c") }', "query.a"],
    ["the order of a list", "{ a(x: [1, 2]) }", "{ a(x: [2, 1]) }", "got a(x: [2, 1])"],
    ["a directive", "{ a }", "{ a @skip(if: true) }", "got a @skip(if: true)"],
    ["a directive on a fragment", "{ a }", "{ ... @defer { a } }", "got ... @defer { a }"],
    ["a directive on the operation", "{ a }", "query @live { a }", "got query @live"],
    [
      "a type condition",
      "{ a { ... on Dog { b } } }",
      "{ a { ... on Cat { b } } }",
      "expected ... on Dog, got ... on Cat",
    ],
    [
      "another type around a fragment",
      "{ a { ... on Dog { ... on Pet { b } } } }",
      "{ a { ... on Cat { ... on Pet { b } } } }",
      "expected ... on Dog, got ... on Cat",
    ],
    ["swapped types", PETS, "{ pets { ... on Cat { name } ... on Dog { lives } } }", "got ... on Cat { name }"],
    ["a union without its types", PETS, "{ pets { name lives } }", "expected ... on Dog { name }, got name"],
    ["a mutation", "{ a }", "mutation { a }", "expected query, got mutation"],
    ["a default", "query ($x: Int = 1) { a }", "query ($x: Int = 2) { a }", "got query ($x: Int = 2)"],
    ["a variable's type", "query ($x: Int) { a }", "query ($x: Int!) { a }", "got query ($x: Int!)"],
    ["a selection on a scalar", "{ a }", "{ a { __typename } }", "got a { … }"],
  ])("%s", async (_, own, query, says) => {
    expect(await askOf(own, query)).toMatchObject({ status: 400, text: expect.stringContaining(says) });
  });

  const fragments = (count, body) =>
    `{ ...F0 } ${Array.from({ length: count }, (_, n) => `fragment F${n} on Q { ${body(`...F${n + 1}`)} }`).join(" ")} fragment F${count} on Q { a }`;
  test.each([
    ["a syntax error", "{ a", "Expected Name, found <EOF>"],
    ["deep selections", `${"{ a ".repeat(50_000)}${"}".repeat(50_000)}`, "deeper than 256 levels"],
    ["deep values", `{ a(x: ${"[".repeat(50_000)}) }`, "deeper than 256 levels"],
    ["a long chain of fragments", fragments(5000, (next) => next), "deeper than 256 levels"],
    ["a cycle", "{ ...A } fragment A on Q { a { ...B } } fragment B on Q { ...A }", "each other: A → B → A"],
    ["a cycle that is not used", "{ a } fragment A on Q { ...A }", "each other: A → A"],
    ["fragments that double", fragments(60, (next) => `${next} ${next}`), "fragments expanded"],
    ["fields that double", fragments(60, (next) => `a { ${next} } b { ${next} }`), "fragments expanded"],
    [
      "a long argument that doubles",
      fragments(12, (next) => `a(x: "${"x".repeat(5000)}") ${next} ${next}`),
      "characters",
    ],
    ["an unknown fragment", "{ ...A }", 'no fragment "A"'],
    ["several operations", "query A { a } query B { a }", '"operationName" must choose'],
  ])("%s", async (_, query, says) => {
    expect(await askOf("{ a }", query)).toMatchObject({ status: 400, text: expect.stringContaining(says) });
  });
});

describe("the request", () => {
  const TWO = "query A { a } mutation B { b }";
  test.each([
    ["by GET", readOrder(), { query: QUERY, variables: { id: "7" } }, "GET", 200],
    ["by PUT", readOrder(), { query: QUERY, variables: { id: "7" } }, "PUT", 400],
    ["a mutation by GET", asking("mutation { a }"), { query: "mutation { a }" }, "GET", 400],
    ["another value", readOrder(), { query: QUERY, variables: { id: "8" } }, "POST", 400],
    [
      "a value that a rule allows",
      readOrder({ match: { "$.id": "like" } }),
      { query: QUERY, variables: { id: "8" } },
      "POST",
      200,
    ],
    ["one more variable", readOrder(), { query: QUERY, variables: { id: "7", a: 1 } }, "POST", 400],
    [
      "nulls for what is absent",
      asking("{ a }"),
      { query: "{ a }", variables: null, operationName: null },
      "POST",
      200,
    ],
    ["the chosen operation", asking("{ a }"), { query: TWO, operationName: "A" }, "POST", 200],
    ["the other operation", asking("{ a }"), { query: TWO, operationName: "B" }, "POST", 400],
    [
      "the contract's choice",
      readOrder({ query: TWO, operationName: "B", variables: {} }),
      { query: "mutation { b }" },
      "POST",
      200,
    ],
    ["a batch", asking("{ a }"), [{ query: "{ a }" }], "POST", 400],
  ])("%s", async (_, contract, body, method, status) => {
    expect((await send(await mockOf([contract]), body, method)).status).toBe(status);
  });

  test("a contract's variable is bound in the variables, and is plain text in the query", async () => {
    const more = { vars: { id: "7" }, response: { json: { data: { id: "{id}" } } } };
    const mock = await mockOf([
      readOrder({ query: "query($id:ID!){order(id:$id){id}}", variables: { id: "{id}" } }, more),
    ]);
    const { text } = await send(mock, { query: "query ($id: ID!) { order(id: $id) { id } }", variables: { id: "9" } });
    expect(text).toBe('{"data":{"id":"9"}}');
  });

  test.each(["POST", "GET"])("a hash by %s gets PersistedQueryNotFound, and is no miss", async (method) => {
    const mock = await mockOf([readOrder()]);
    const hashed = { variables: { id: "7" }, extensions: { persistedQuery: { version: 1, sha256Hash: "ab" } } };
    const { status, text } = await send(mock, hashed, method);
    expect([status, JSON.parse(text).errors[0].message]).toEqual([200, "PersistedQueryNotFound"]);
    expect((await send(mock, { ...hashed, query: QUERY }, method)).status).toBe(200);
    mock.verify(unexpected(), never());
  });

  test("among many contracts, the right one answers, and a miss names the nearest", async () => {
    const named = (n) => asking(`{ thing${n} { a b c d } }`, { n }, { description: `thing_${n}` });
    const byId = (n) => readOrder({ variables: { id: `${n}` } }, { response: { json: { data: { n } } } });
    const mock = await mockOf(Array.from({ length: 200 }, (_, n) => [named(n), byId(n)]).flat());
    expect((await send(mock, { query: "{ thing150 { d c b a } }" })).text).toBe('{"data":{"n":150}}');
    expect((await send(mock, { query: QUERY, variables: { id: "170" } }, "GET")).text).toBe('{"data":{"n":170}}');
    const { text } = await send(mock, { query: "{ thing150 { a x y } }" });
    expect(text.match(/Nearest: \w+/g)).toEqual(["Nearest: thing_150"]);
  });
});

describe("real clients", () => {
  const document = gql`
    query Order($id: ID!) { order(id: $id) { ...Parts } }
    fragment Parts on Order { total id }
  `;
  test.each(["POST", "GET"] as const)("graphql-request by %s", async (method) => {
    const client = new GraphQLClient(`${(await mockOf([readOrder()])).url}/graphql`, { method });
    expect(await client.request(document, { id: "7" })).toEqual(ORDER);
  });

  test.each([false, true])("urql, which adds __typename, with preferGetMethod %s", async (preferGetMethod) => {
    const url = `${(await mockOf([readOrder()])).url}/graphql`;
    const client = new Client({ url, preferGetMethod, exchanges: [cacheExchange, fetchExchange] });
    expect(await client.query(document, { id: "7" })).toMatchObject({ data: ORDER, error: undefined });
  });
});

describe("loading", () => {
  const yaml = "- request:\n    graphql:\n      query: |\n        {\n          a(x: )\n        }\n  response: {}\n";
  const inFile = [readOrder({ query: undefined, file: "order.graphql" })];
  test.each([
    ["in a JSON string", '[{"request": {"graphql":\n{"query": "{\\n a(n: \\"n\\") ? }"}}}]', {}, "c.json", 2, 28],
    ["in a YAML block", [], { "contracts/d.yaml": yaml }, "d.yaml", 5, 16],
    ["in its own file", inFile, { "contracts/order.graphql": "{\n  a {\n  }\n}" }, "order.graphql", 3, 3],
    ["a missing file", inFile, {}, "c.json", 10, 17],
    ["neither a query nor a file", '[{"request":\n{"graphql": {}}}]', {}, "c.json", 2, 13],
  ])("a bad query is an error with its position: %s", async (_, contracts, files, name, line, column) => {
    const error = await mockOf(contracts, { files }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ContractLoadError);
    expect(error).toMatchObject({ file: expect.stringContaining(name), line, column });
  });

  test("a changed query file is loaded again", { tags: "slow" }, async () => {
    const cwd = project({
      "contracts/c.json": [readOrder({ query: undefined, variables: {}, file: "queries/a.graphql" })],
      "queries/a.graphql": "{ a }",
    });
    const mock = await start(cwd, ["serve"]);
    expect((await send(mock, { query: "{ a }" })).status).toBe(200);
    write(cwd, { "queries/a.graphql": "{ a b }" });
    await expect.poll(async () => (await send(mock, { query: "{ a b }" })).status).toBe(200);
  });

  test("the graphql package is not loaded without a GraphQL contract", { tags: "slow" }, async () => {
    const script = `
      import { createRequire } from "node:module";
      import { serve } from "mocoz";
      const mock = await serve("contracts");
      await fetch(mock.url + "/graphql", { method: "POST", body: '{"query":"{ a }"}' });
      await mock.close();
      console.log(Object.keys(createRequire(import.meta.url).cache).some((name) => /node_modules.graphql/.test(name)));`;
    const isLoaded = async (contract) => {
      const cwd = project({ "main.mjs": script, "contracts/c.json": [contract] });
      linkPackages(cwd, "mocoz");
      return (await run(process.execPath, ["main.mjs"], cwd)).stdout.trim();
    };
    expect([await isLoaded({ request: { uri: "/a" }, response: {} }), await isLoaded(readOrder())]).toEqual([
      "false",
      "true",
    ]);
  });
});

test("the DSL has the same matcher", async () => {
  const server = httpServer();
  const query = file(`${project({ "order.graphql": QUERY })}/order.graphql`);
  server.when(graphql(query, { variables: { id: "7" }, match: { "$.id": "like" } })).respond(json({ data: ORDER }));
  await server.start();
  onTestFinished(() => server.close());
  expect(JSON.parse((await send(server, { query: QUERY, variables: { id: "8" } })).text)).toEqual({ data: ORDER });
});

test("the page's list shows and finds the operation", async () => {
  const mock = await mockOf([readOrder({ match: { "$.id": "like" } }), asking("mutation Pay { pay }")]);
  const list = async (search) => (await (await fetch(`${mock.url}/__mocoz/contracts?q=${search}`)).json()).contracts;
  expect(await list("")).toMatchObject([{ route: "POST /graphql", operation: "query order", ruleCount: 1 }, {}]);
  expect(await list("pay")).toMatchObject([{ operation: "mutation Pay" }]);
});
