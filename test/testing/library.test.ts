import http from "node:http";
import { createRequire } from "node:module";
import express from "express";
import { Hono } from "hono";
import {
  assertContract,
  ContractAssertion,
  ContractContainer,
  ContractMismatchError,
  ContractNotFoundError,
  configure,
  contractTests,
  ExecutionTimeoutError,
  MocozError,
  NotVerifiedError,
  ProviderError,
  SetupError,
} from "mocoz";
import { describe, expect, test } from "vitest";
import { run } from "../support/cli.js";
import { linkPackages, project } from "../support/project.js";
import { call, closedPort, listening, mockOf, provider, verifyAll } from "../support/servers.js";

const FOO = { description: "foo", request: { uri: "/foo" }, response: { text: "foo" } };
const CREATE = {
  description: "create",
  request: { method: "post", uri: "/bars" },
  response: { status: 201, headers: { Location: "http://{host}:{port}/bars/<bar-id>" } },
};
const READ = { description: "read", request: { uri: "/bars/{bar-id}" }, response: { json: { id: "<bar-id>" } } };

const assertionOf = (contracts, description) =>
  new ContractAssertion(
    new ContractContainer("c.json", { cwd: project({ "c.json": contracts }) }).findContracts(description),
  );

describe("providers", () => {
  const hono = (text) => new Hono().post("/foo", async (c) => c.text(text + (await c.req.text())));
  const kinds = {
    "a URL": (text) => listening(http.createServer((_, response) => response.end(`${text}!`))),
    "a server": (text) => http.createServer((_, response) => response.end(`${text}!`)),
    "an Express app": (text) =>
      express().post("/foo", express.text(), (request, response) => response.send(text + request.body)),
    "a Hono app": hono,
    "a fetch handler": (text) => hono(text).fetch,
  };

  test.each(Object.entries(kinds))("%s is verified", async (_, make) => {
    const cwd = project({
      "contracts/c.json": [{ description: "foo", request: { uri: "/foo", text: "!" }, response: { text: "foo!" } }],
    });
    const right = await make("foo");
    await Promise.all([
      assertContract("foo", { cwd, provider: right }),
      assertContract("foo", { cwd, provider: right }),
    ]);
    await expect(assertContract("foo", { cwd, provider: await make("bar") })).rejects.toThrow(ContractMismatchError);
  });

  test("a server is stopped afterwards only if it was started for the assertion", async () => {
    const cwd = project({ "contracts/c.json": [FOO] });
    const [idle, running] = [0, 1].map(() => http.createServer((_, response) => response.end("foo")));
    await listening(running);
    for (const server of [idle, running]) await assertContract("foo", { cwd, provider: server });
    expect([idle.listening, running.listening]).toEqual([false, true]);
  });

  test("nothing keeps the process alive, with import or require", async () => {
    const cwd = project({
      "contracts/c.json": [FOO],
      "main.cjs": `const { assertContract, serve } = require("mocoz");
        (async () => {
          await assertContract("foo", { provider: () => new Response("foo") });
          const mock = await serve("contracts", { watch: true });
          await assertContract("foo", { provider: mock.url });
          await mock[Symbol.asyncDispose]();
          setImmediate(() => setImmediate(() => console.log(process.getActiveResourcesInfo().filter((kind) => /TCP|Timeout|FS/.test(kind)))));
        })();`,
    });
    linkPackages(cwd, "mocoz");
    expect(await run(process.execPath, ["main.cjs"], cwd)).toEqual({ code: 0, stdout: "[]\n", stderr: "" });
  });
});

describe("assertContract", () => {
  test("takes its defaults from configure, and gives the variables as a plain object", async () => {
    const { url, seen } = await provider(({ method, headers }) =>
      method === "POST"
        ? { status: 201, headers: { Location: `http://${headers.host}/bars/a%2Fb%20c` } }
        : { body: { id: "a/b c" } },
    );
    configure({ cwd: project({ "contracts/c.json": [CREATE, READ] }), provider: url });
    const variables = await assertContract("create");
    expect(variables).toStrictEqual({ "bar-id": "a/b c" });
    await assertContract("read", { variables });
    expect(seen[1].url).toBe("/bars/a%2Fb%20c");
    await expect(assertContract("read")).rejects.toThrow(
      "{bar-id} has no value: create (contracts/c.json:2) captures it",
    );
    configure({ cwd: undefined, provider: undefined });
  });

  test("an unknown description suggests the nearest", async () => {
    const failure = assertContract("craete", {
      cwd: project({ "contracts/c.json": [FOO, CREATE] }),
      provider: "http://127.0.0.1:1",
    });
    await expect(failure).rejects.toThrow(
      new ContractNotFoundError('No contract has the description "craete". Did you mean "create"?'),
    );
  });

  test("a contract that is not verified is no pass", async () => {
    const { url } = await provider({ body: "foo" });
    await expect(verifyAll([{ ...FOO, description: "# foo" }], url)).rejects.toThrow(NotVerifiedError);
  });

  test("a mismatch carries both sides, and shows the line", async () => {
    const { url } = await provider({ headers: { "Content-Type": "application/json" }, body: { sku: "B-2" } });
    const contracts =
      '[{ "description": "can_read_order",\n  "request": { "uri": "/orders/42", "headers": { "Authorization": "Bearer s3cret" } },\n  "response": {\n      "json": { "sku": "A-1" }\n} }]';
    const error = await verifyAll(contracts, url).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(MocozError);
    expect([error.expected, error.actual]).toEqual([{ "$.sku": "A-1" }, { "$.sku": "B-2" }]);
    expect(error.message.split("\n")).toEqual([
      "✗ can_read_order  GET /orders/42",
      "  --> contracts/c.json:4:24",
      "   |",
      ' 4 |       "json": { "sku": "A-1" }',
      '   |                        ^^^^^ $.sku: expected "A-1", got "B-2"',
      `  replay: curl -i ${url}/orders/42 -H 'Authorization: ***'`,
    ]);
  });

  test("contractTests runs a capturer that has not run, and blocks on one that failed", async () => {
    const cwd = project({ "contracts/a.json": [READ], "contracts/b.json": [CREATE] });
    const mock = await mockOf([CREATE, READ]);
    const passing = contractTests({ cwd, provider: mock.url });
    expect(passing.tests.map(({ description }) => description)).toEqual(["create", "read"]);
    expect(await passing.assert("read")).toEqual({ "bar-id": "bar-id-1" });
    const failing = contractTests({ cwd, provider: (await provider({ status: 500 })).url });
    await expect(failing.assert("read")).rejects.toThrow("blocked by create");
  });
});

describe("ContractAssertion", () => {
  test("scheme, host and port, or a base URL with a prefix, and default headers", async () => {
    const { url, seen } = await provider({ body: "foo" });
    await assertionOf([FOO], "foo")
      .setScheme("http")
      .setHost("127.0.0.1")
      .setPort(Number(new URL(url).port))
      .assertContract();
    await assertionOf([FOO], "foo").setBaseUrl(`${url}/api/`).setHeaders({ "X-Key": "k" }).assertContract();
    expect(seen.map((each) => [each.url, each.headers["x-key"]])).toEqual([
      ["/foo", undefined],
      ["/api/foo", "k"],
    ]);
  });

  test("contracts with one description run in order and share variables", async () => {
    const contracts = [CREATE, READ].map((contract) => ({ ...contract, description: "flow" }));
    const mock = await mockOf(contracts);
    expect(await assertionOf(contracts, "flow").setBaseUrl(mock.url).assertContract()).toEqual({
      "bar-id": "bar-id-1",
    });
    expect(mock.requests().map(({ url }) => url)).toEqual(["/bars", "/bars/bar-id-1"]);
  });

  test("a caller's variable must be equalled, not captured", async () => {
    const mock = await mockOf([CREATE]);
    const assertion = () => assertionOf([CREATE], "create").setBaseUrl(mock.url);
    await assertion()
      .variables(new Map([["bar-id", "bar-id-1"]]))
      .assertContract();
    await expect(assertion().variable("bar-id", "other").assertContract()).rejects.toThrow("headers.Location");
  });

  test("necessity and the execution timeout, which covers the body", async () => {
    const { url } = await provider((request, response) =>
      request.url === "/slow" ? void response.write("{") : { body: { a: 1, b: 2 } },
    );
    const contracts = ["/fast", "/slow"].map((uri) => ({
      description: uri,
      request: { uri },
      response: { json: { a: 1 } },
    }));
    await assertionOf(contracts, "/fast").setBaseUrl(url).setNecessity(true).assertContract();
    await expect(
      assertionOf(contracts, "/slow").setBaseUrl(url).setExecutionTimeout(100).assertContract(),
    ).rejects.toThrow(ExecutionTimeoutError);
  });

  test("a provider that is down is a ProviderError", async () => {
    await expect(
      assertionOf([FOO], "foo")
        .setBaseUrl(`http://127.0.0.1:${await closedPort()}`)
        .assertContract(),
    ).rejects.toThrow(ProviderError);
  });

  test("a glob pattern names variables", async () => {
    const contracts = [
      { description: "key", response: { headers: { Location: "/keys/new-key-id" }, json: { id: "new-key-id" } } },
    ];
    const assertion = async (id) =>
      assertionOf(contracts, "key")
        .setBaseUrl((await provider({ headers: { Location: "/keys/k9" }, body: { id } })).url)
        .withGlobPattern("([a-z]+-[a-z]+-[a-z]+)")
        .assertContract();
    expect(await assertion("k9")).toEqual({ "new-key-id": "k9" });
    await expect(assertion("k8")).rejects.toThrow('$.id: expected "k9", got "k8"');
  });

  test.each([
    ["a function", (name) => ({ "app.port": "0" })[name]],
    ["a Map", new Map([["app.port", "0"]])],
    ["a flat object", { "app.port": 0 }],
    ["a nested object", { app: { port: 0 } }],
  ])("properties from %s", async (_, properties) => {
    const assertion = async (text, port) =>
      assertionOf([{ description: "p", response: { json: { port: text } } }], "p")
        .setBaseUrl((await provider({ body: { port } })).url)
        .withPropertyProvider(properties)
        .assertContract();
    await assertion("${app.port}", "0");
    await expect(assertion("${app.port}", "1")).rejects.toThrow(ContractMismatchError);
    await expect(assertion("${app.other}", "0")).rejects.toThrow(SetupError);
  });

  test("a rest executor takes the place of the network", async () => {
    const sent = [];
    const executor = (body) => (request) => sent.push(`${request.method} ${request.url}`) && { status: 200, body };
    await assertionOf([FOO], "foo").setRestExecutor(executor("foo")).assertContract();
    await assertionOf([FOO], "foo")
      .setRestExecutor({ execute: () => new Response("foo") })
      .assertContract();
    await expect(assertionOf([FOO], "foo").setRestExecutor(executor("bar")).assertContract()).rejects.toThrow(
      ContractMismatchError,
    );
    await expect(
      assertionOf([FOO], "foo")
        .setRestExecutor(() => new Promise(() => {}))
        .setExecutionTimeout(20)
        .assertContract(),
    ).rejects.toThrow(ExecutionTimeoutError);
    expect(sent[0]).toBe("GET http://localhost:8080/foo");
  });

  test("a subclass overrides one part, and the others are still checked", async () => {
    class ItemsOnly extends ContractAssertion {
      assertBody(response, contract) {
        expect(JSON.parse(response.body).items).toEqual(contract.response.json.items);
      }
    }
    const found = new ContractContainer("c.json", {
      cwd: project({ "c.json": [{ description: "l", response: { json: { items: [1], n: 1 } } }] }),
    }).findContracts("l");
    const assertion = async (answer) => new ItemsOnly(found).setBaseUrl((await provider(answer)).url).assertContract();
    await assertion({ body: { items: [1], n: 99 } });
    await expect(assertion({ body: { items: [2] } })).rejects.toThrow("to deeply equal");
    await expect(assertion({ status: 500, body: { items: [1] } })).rejects.toThrow("status: expected 200, got 500");
  });
});

describe("variables in the mock", () => {
  test("a request's variables match any value and are echoed, with their example's type", async () => {
    const mock = await mockOf([
      {
        vars: { id: 42, who: "ann", unbound: true },
        request: { method: "put", uri: "/orders/{id}", json: { note: "by {who}" } },
        response: {
          headers: { Location: "http://{host}:{port}/users/{who}?next={other}" },
          json: ["{id}", "no. {id}", "{who}", "{unbound}", "{literal}"],
        },
      },
    ]);
    const answer = await call(mock.url, "/orders/7", {
      method: "PUT",
      headers: { Host: "shop.test:81" },
      body: { note: 'by "b/c"' },
    });
    expect(answer.json()).toEqual([7, "no. 7", '"b/c"', true, "{literal}"]);
    expect(answer.headers.location).toBe("http://shop.test:81/users/%22b%2Fc%22?next=other-1");
    expect((await call(mock.url, "/orders/7/8", { method: "PUT", body: { note: "by x" } })).status).toBe(400);
  });

  test("a text body escapes for its type, and reads no angle brackets", async () => {
    const mock = await mockOf([
      { request: { uri: "/a" }, response: { headers: { Location: "/x/<id>" } } },
      { request: { uri: "/x/<id>" }, response: { text: "<id>{id}</id>" } },
    ]);
    expect((await call(mock.url, "/x/a%3Cb")).text).toBe("<id>a&lt;b</id>");
  });

  test("a JSON file is filled like inline JSON", async () => {
    const mock = await mockOf([{ vars: { id: 1 }, request: { uri: "/{id}" }, response: { file: "o.json" } }], {
      files: { "contracts/o.json": { id: "{id}" } },
    });
    expect((await call(mock.url, "/9")).json()).toEqual({ id: 9 });
  });
});

test("the package's exports are those that are meant to last", () => {
  expect(
    Object.keys(createRequire(import.meta.url)("mocoz"))
      .sort()
      .join(" "),
  ).toBe(
    "ContractAssertion ContractContainer ContractLoadError ContractMismatchError ContractNotFoundError ExecutionTimeoutError MocozError " +
      "NotVerifiedError ProviderError RequestVerificationError SetupError UsageError assertContract configure contractTests serve",
  );
});
