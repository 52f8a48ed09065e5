import { buildSchema, introspectionFromSchema } from "graphql";
import { describe, expect, test } from "vitest";
import { mocoz, report } from "../support/cli.js";
import { asking, ORDER, QUERY, readOrder, SCHEMA, startYoga } from "../support/graphql.js";
import { project } from "../support/project.js";

const problems = ({ results }) =>
  results
    .filter(({ severity }) => severity === "error" || severity === "warning")
    .map(({ severity, reason }) => `${severity}: ${reason}`);
const REWORDED =
  "query Order($id: ID!) { order(id: $id) { __typename ...Parts } } fragment Parts on Order { total id }";
const LIKE = { match: { "$.id": "like" } };
const withMethod = (method) => ({ ...readOrder(), request: { ...readOrder().request, method } });

describe("diff", () => {
  const diff = (old, now, files = {}) =>
    report(project({ "old/a.json": [old], "new/a.json": [now], ...files }), ["diff", "old", "new", "--strict"]);
  test.each([
    ["a query in other words", readOrder(), readOrder({ query: REWORDED })],
    ["fragments are written out", readOrder({ query: REWORDED, ...LIKE }), readOrder(LIKE)],
    ["the query moves to a file", readOrder(), readOrder({ query: undefined, file: "q.graphql" })],
    ["a variable gets a rule", readOrder(), readOrder({ query: REWORDED, ...LIKE })],
    ["GET is taken too", withMethod("POST"), readOrder()],
  ])("safe: %s", async (_, old, now) => {
    expect(problems(await diff(old, now, { "new/q.graphql": REWORDED }))).toEqual([]);
  });

  test.each([
    [
      "a field is added to the query",
      readOrder(),
      readOrder({ query: QUERY.replace("total", "total count") }),
      "query.order.count",
    ],
    ["an argument changes", asking("{ a(x: 1) }"), asking("{ a(x: 2) }"), "a(x: 2)"],
    [
      "a type condition changes",
      asking("{ a { ... on Dog { b } } }"),
      asking("{ a { ... on Cat { b } } }"),
      "... on Cat",
    ],
    ["a query becomes a mutation", asking("{ a }"), asking("mutation { a }"), "mutation"],
    ["a variable loses its rule", readOrder(LIKE), readOrder({ query: REWORDED }), "$.id"],
    ["a variable becomes required", readOrder({ match: { "$.id": "optional" } }), readOrder(), "$.id"],
    ["GET is no longer taken", readOrder(), withMethod("POST"), "/graphql?query="],
    [
      "the response loses a field",
      readOrder(),
      readOrder({ query: REWORDED }, { response: { json: { data: { order: { id: "7" } } } } }),
      "total",
    ],
    [
      "the response gains errors",
      readOrder(),
      readOrder({}, { response: { json: { data: ORDER, errors: [{ message: "No" }] } } }),
      "errors",
    ],
  ])("breaking: %s", async (_, old, now, says) => {
    const { results } = await diff(old, now);
    expect(JSON.stringify(results.filter(({ severity }) => severity === "error"))).toContain(says);
  });

  test("a change inside a query's file is found", async () => {
    const contract = readOrder({ query: undefined, file: "q.graphql" });
    const files = { "old/q.graphql": QUERY, "new/q.graphql": QUERY.replace("total", "count") };
    expect(problems(await diff(contract, contract, files))).toEqual([expect.stringMatching(/^error/)]);
  });
});

describe("check", () => {
  const other = (graphql) =>
    readOrder(graphql, { description: "other", response: { json: { data: { order: null } } } });
  test.each([
    ["the same query in other words", [readOrder(), other({ query: REWORDED })], ["shadowed"]],
    ["a rule that takes a later example", [readOrder(LIKE), other({ variables: { id: "8" } })], ["shadowed"]],
    ["the special case first", [other({ variables: { id: "8" } }), readOrder(LIKE)], []],
    ["other types", [asking("{ a { ... on A { b } } }"), asking("{ a { ... on B { b } } }")], []],
    ["variables that break their rule", [readOrder({ match: { "$.id": "integer" } })], ["breaks its own rule"]],
    ["a method that GraphQL lacks", [withMethod("PUT")], ["POST or GET"]],
  ])("%s", async (_, contracts, says) => {
    const found = problems(await report(project({ "contracts/c.json": contracts }), ["check"]));
    expect(found).toEqual(says.map((text) => expect.stringContaining(text)));
  });
});

describe("check --graphql", () => {
  const check = (contracts, schema = SCHEMA) =>
    report(project({ "contracts/c.json": contracts, schema }), ["check", "--graphql", "schema"]);
  const orders = (fields, order, more = {}) => asking(`{ orders { ${fields} } }`, { orders: [order] }, more);
  const NULLABLE = { verify: { match: { "$.data.order": "nullable" } } };
  const pets = (...list) => asking("{ pets { ... on Dog { name } ... on Cat { lives } } }", { pets: list });
  const refusal = { response: { json: { errors: [{ message: "No" }] } } };
  test.each([
    ["a fitting contract", readOrder({}, NULLABLE), undefined],
    ["a nullable field that it counts on", readOrder(), "warning: $.data.order may be null"],
    ["a nullable field in a list", orders("coupon", { coupon: "A" }), "warning: $.data.orders[*].coupon may be null"],
    ["a null that the schema allows", orders("coupon", { coupon: null }), undefined],
    ["a deprecated field", orders("price", { price: 1 }), "warning: The field Order.price is deprecated"],
    ["an unknown field", orders("totl", { totl: 1 }), 'error: Cannot query field "totl"'],
    ["a missing argument", asking("{ order { id } }", { order: null }), 'argument "id" of type "ID!" is required'],
    ["a variable of the wrong type", readOrder({ variables: { id: true } }), 'error: Variable "$id" got invalid value'],
    ["a missing variable", readOrder({ variables: {} }), 'error: Variable "$id" of required type'],
    [
      "a rule that the schema forbids",
      readOrder({ match: { "$.id": "optional" } }, NULLABLE),
      "in which $.id is absent",
    ],
    [
      "a string for a number",
      orders("total", { total: "1" }),
      'error: $.data.orders[0].total is "1", but Order.total has the type Float!',
    ],
    ["a fraction for an Int", orders("count", { count: 1.5 }), "Order.count has the type Int!"],
    ["a number for an ID", orders("id", { id: 7 }), "Order.id has the type ID!"],
    ["an unknown value of an enum", orders("state", { state: "LOST" }), "Order.state has the type State!"],
    ["a forbidden null", orders("id", { id: null }), "is null, but Order.id has the type ID!"],
    [
      "an object for a list",
      asking("{ orders { id } }", { orders: { id: "7" } }),
      "Query.orders has the type [Order!]!",
    ],
    ["a field that is not selected", orders("id", { id: "7", total: 1 }), "total is not selected"],
    ["a selected field that is missing", orders("id total", { id: "7" }), "total is selected"],
    ["the same under necessity", orders("id total", { id: "7" }, { verify: { necessity: true } }), undefined],
    [
      "aliases and skipped fields",
      orders("key: id total @skip(if: true) __typename", { key: "7", __typename: "Order" }),
      undefined,
    ],
    ["the members of a union", pets({ name: "Rex" }, { lives: 9 }), undefined],
    ["a value that is no member", pets({ lives: "nine" }), "Cat.lives has the type Int!"],
    [
      "a response without data",
      orders("id", {}, { response: { json: { orders: [] } } }),
      'neither an object in "data"',
    ],
    ["a refusal that the contract expects", orders("totl", {}, refusal), undefined],
    ["no GraphQL contract", { request: { uri: "/a" }, response: {} }, "nothing was checked"],
  ])("%s", async (_, contract, says) => {
    expect(problems(await check([contract]))).toEqual(says ? [expect.stringContaining(says)] : []);
  });

  test("takes the result of an introspection query", async () => {
    const data = introspectionFromSchema(buildSchema(SCHEMA));
    for (const schema of [data, { data }])
      expect(problems(await check([orders("totl", {})], JSON.stringify(schema)))).toEqual([
        expect.stringContaining("totl"),
      ]);
  });

  test.each([
    ["a syntax error", "type Query {\n  a: }", "schema:2:6"],
    ["an unknown type", "type Query { a: B }", 'Unknown type: "B"'],
    ["other JSON", "{}", "introspection"],
  ])("a schema with %s stops it", async (_, schema, says) => {
    const cwd = project({ "contracts/c.json": [readOrder()], schema });
    expect(await mocoz(cwd, ["check", "--graphql", "schema"])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(says),
    });
  });
});

describe("the registry", () => {
  async function published(...contracts) {
    const cwd = project(Object.fromEntries(contracts.map((contract, index) => [`v${index}/c.json`, [contract]])));
    const command = (...args) => mocoz(cwd, [...args, "--registry", "registry"]);
    for (const index of contracts.keys())
      await command(
        "publish",
        `v${index}`,
        "--consumer",
        "web",
        "--provider",
        "orders",
        "--app-version",
        `${index}`,
        "--branch",
        "main",
      );
    return command;
  }

  test("who-uses finds a field by its name or its alias, and an operation by its name", async () => {
    const query = "query Receipt($id: ID!) { order(id: $id) { sum: total coupon } }";
    const command = await published(readOrder({ query }, { response: { json: { data: { order: { sum: 1 } } } } }));
    const users = async (...args) =>
      /by (\d)/.exec((await command("who-uses", "--provider", "orders", ...args)).stdout)?.[1];
    for (const field of ["$.data.order.sum", "$.data.order.total", "order.coupon", "$..coupon", "$.id"])
      expect(await users("POST /graphql", field), field).toBe("1");
    expect([
      await users("Receipt"),
      await users("query order", "$..total"),
      await users("POST /graphql", "$..count"),
    ]).toEqual(["1", "1", "0"]);
    expect((await command("who-uses", "--provider", "orders", "Receipt", "Order.total")).stderr).toContain(
      "do not name GraphQL types",
    );
  });

  test.each([
    ["another layout is the same contract", QUERY.replace("id total", "id, # the key\n total"), 0],
    ["another order of fields is covered", QUERY.replace("id total", "total id"), 0],
    ["a new type condition is not covered", QUERY.replace("id total", "id ... on Unknown { total }"), 1],
    ["another field is not covered", QUERY.replace("id total", "id total count"), 1],
  ])("%s", async (_, query, code) => {
    const command = await published(
      ...[QUERY, query].map((text) => readOrder({ query: text }, { verify: { match: { $: "like" } } })),
    );
    const version = ["--app-version", "p1"];
    await command(
      "verify",
      "v0",
      "--provider",
      "orders",
      "--publish",
      "--base-url",
      await startYoga(),
      ...version,
      "--branch",
      "main",
    );
    await command("record-deployment", "--app", "orders", "--environment", "live", ...version);
    expect((await command("can-i-deploy", "--app", "web", "--environment", "live", "--app-version", "1")).code).toBe(
      code,
    );
  });
});
