import fs from "node:fs";
import { ContractContainer, serve } from "mocoz";
import { describe, expect, onTestFinished, test } from "vitest";
import { mocoz, report, start } from "./support/cli.js";
import { project, ROOT, read, readJson } from "./support/project.js";
import { call, failingPaths, mockOf, provider, verifyAll } from "./support/servers.js";

const post = (body, headers) => ({ method: "POST", body, headers });
const statuses = (url, requests) => Promise.all(requests.map(async (args) => (await call(url, ...args)).status));
const loading = (content) => () => new ContractContainer("c.json", { cwd: project({ "c.json": content }) });

async function served(files, sources) {
  const mock = await serve(sources, { cwd: project(files) });
  onTestFinished(() => mock.close());
  return mock;
}

describe("mocf", () => {
  const files = {
    "data/a.txt":
      '# comment\nhttps://shop.test/items\n\n{\n  "all": true\n}\n/items?page=2\npage two\n  second line\n/items\nPOST\n401\n{"error": true}\n/empty\n/big\nfile:../bodies/big.data\n/old\nfirst\n',
    "data/b.txt": "/old\nlast\n",
    "bodies/big.data": "[1]",
  };

  test("URLs, methods, statuses, bodies and files, with the last file winning", async () => {
    const { url } = await served(files, ["data/a.txt", "data/b.txt"]);
    expect(await call(url, "/items")).toMatchObject({
      text: '{"all":true}',
      headers: { "content-type": "application/json; charset=utf-8" },
    });
    expect(await call(url, "/items?page=2")).toMatchObject({
      text: "page two\n  second line",
      headers: { "content-type": "text/plain; charset=utf-8" },
    });
    expect(await call(url, "/items", post(""))).toMatchObject({ status: 401, text: '{"error":true}' });
    expect(await call(url, "/empty")).toMatchObject({ status: 200, text: "" });
    expect(await call(url, "/big")).toMatchObject({ text: "[1]", headers: { "content-type": "application/json" } });
    expect((await call(url, "/old")).text).toBe("last");
  });

  test("a .txt file is read only when it is named, and serve takes mocf's flags", async () => {
    const cwd = project({ ...files, "bad.txt": "# c\nhello\n" });
    expect(new ContractContainer("data", { cwd }).contracts).toEqual([]);
    expect(() => new ContractContainer("bad.txt", { cwd })).toThrow("bad.txt:2:1");
    const real = await provider({ body: "real" });
    const { url } = await start(cwd, [
      "serve",
      "data/*.txt",
      "-a",
      "127.0.0.1",
      "--proxy",
      real.url,
      "--proxypath",
      "/api",
    ]);
    expect([(await call(url, "/api/x")).text, (await call(url, "/old")).text]).toEqual(["real", "last"]);
    expect(await report(cwd, ["verify", "data/a.txt", "data/b.txt", "--base-url", url])).toMatchObject({
      code: 0,
      passed: 6,
    });
  });
});

test("node-moco: port, masked host, {*}, headers, several responses and switches", async () => {
  const real = await provider({ body: "real" });
  const responses = [
    { statusCode: 200, body: { ok: true } },
    { statusCode: 503, headers: { "X-Why": "load" }, body: "down" },
  ];
  const endpoints = [
    { request: { path: "user/{*}/detail", method: "GET", headers: { Accept: "json", "X-Key": null } }, responses },
    { request: { path: "/busy", method: "get" }, responses, activeResponse: 503 },
    { request: { path: "/off", method: "GET" }, responses, isActive: false },
  ];
  const cwd = project({ "config.json": { port: 0, maskedHost: new URL(real.url).host, endpoints } });
  const { launch, untilListening, CLI } = await import("./support/cli.js");
  const { url, port } = await untilListening(launch(process.execPath, [CLI, "serve", "config.json"], cwd));
  expect(port).not.toBe(12306);
  const headers = { Accept: "application/json", "X-Key": "" };
  const requests = [
    ["/user/a-1/detail", { headers }],
    ["/user/a!/detail", { headers }],
    ["/user/1/detail", { headers: { Accept: "json" } }],
    ["/busy"],
    ["/off"],
  ];
  expect((await Promise.all(requests.map((args) => call(url, ...args)))).map(({ text }) => text)).toEqual([
    '{"ok":true}',
    "real",
    "real",
    "down",
    "real",
  ]);
});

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

  test("a rule that cannot be honoured is refused by name, and a message is reported as skipped", async () => {
    for (const [category, rules] of [
      ["body", { "$.tags": list({ match: "arrayContains" }) }],
      ["status", list({ match: "statusCode" })],
    ]) {
      expect(loading(pact({ request: {}, response: { body: BODY, matchingRules: { [category]: rules } } }))).toThrow(
        /rule "(arrayContains|statusCode)" at .* is not supported/,
      );
    }
    await expect(verifyAll(pact({ type: "Asynchronous/Messages" }), "http://127.0.0.1:1")).rejects.toThrow("not HTTP");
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
});

describe("WireMock", () => {
  test("mappings in a folder, by priority and then the latest first, with their body files", async () => {
    const body = [{ equalToJson: { a: 1 }, ignoreExtraElements: true }, { matchesJsonPath: "$.l[?(@ > 1)]" }];
    const { url } = await served(
      {
        "stubs/mappings/a.json": { priority: 9, request: { method: "ANY" }, response: { status: 404 } },
        "stubs/mappings/b.json": { request: { method: "GET", url: "/file?v=1" }, response: { bodyFileName: "f.json" } },
        "stubs/mappings/c.json": {
          mappings: [
            { request: { urlPathPattern: "/n/.*" }, response: { status: 202 } },
            {
              request: {
                urlPathTemplate: "/n/{id}",
                headers: { A: { equalTo: "X", caseInsensitive: true }, B: { absent: true } },
                queryParameters: { q: { doesNotMatch: "\\d" } },
              },
              response: { status: 203 },
            },
            {
              request: {
                method: "POST",
                urlPath: "/json",
                bodyPatterns: body,
                basicAuthCredentials: { username: "u", password: "p" },
              },
              response: { status: 201, jsonBody: {} },
            },
          ],
        },
        "stubs/__files/f.json": { request: "a body, not a contract" },
      },
      "stubs",
    );
    const json = (l) => ["/json", post({ a: 1, l }, { Authorization: "Basic dTpw" })];
    const requests = [
      ["/file?v=1"],
      ["/file?v=1&w"],
      ["/n/1", { headers: { A: "x" } }],
      ["/n/1?q=1", { headers: { A: "x" } }],
      ["/n/1", { headers: { A: "x", B: "" } }],
      json([2]),
      json([1]),
    ];
    expect(await statuses(url, requests)).toEqual([200, 404, 203, 202, 202, 201, 404]);
  });

  test.each([
    [{ response: { fault: "EMPTY_RESPONSE" } }, "fault"],
    [{ response: { body: "{{now}}", transformers: ["response-template"] } }, "response-template"],
    [{ request: { bodyPatterns: [{ equalToJson: [], ignoreArrayOrder: true }] } }, "ignoreArrayOrder"],
    [{ request: { headers: { A: { before: "now" } } } }, "before"],
    [{ scenarioName: "s", requiredScenarioState: "later" }, "scenario"],
    [{ postServeActions: [] }, "postServeActions"],
  ])("%j is refused by name", (mapping, name) => {
    expect(loading({ mappings: [{ request: {}, response: {}, ...mapping }] })).toThrow(`WireMock's "${name}`);
  });
});

describe("OpenAPI", () => {
  const document = (version, nullable) => `openapi: ${version}
info: { title: Pets, version: "1" }
paths:
  /pets/{id}:
    parameters: [{ $ref: "#/components/parameters/Id" }]
    get:
      operationId: getPet
      responses:
        404: { $ref: "#/components/responses/Problem" }
        200:
          headers: { ETag: { required: true, schema: { type: string } } }
          content:
            application/json:
              schema: { $ref: "schemas/pet.yaml" }
              examples: { any: { value: { id: 1, name: Rex } }, cat: { value: { id: 9, name: Tom } } }
  /pets/count:
    get: { responses: { 200: { content: { text/plain: { schema: { type: string, pattern: "^[0-9]+$" }, example: "3" } } } } }
  /pets:
    post:
      parameters: [{ name: shop, in: query, required: true, schema: { type: string, enum: [north] } }]
      requestBody: { required: true, content: { application/json: { schema: { $ref: "schemas/pet.yaml" } } } }
      responses: { 201: { content: { application/json: { schema: { properties: { at: { type: string, format: date-time }, note: ${nullable} }, required: [at] } } } } }
components:
  parameters: { Id: { name: id, in: path, required: true, schema: { type: integer }, examples: { first: { value: 5 }, cat: { value: 9 } } } }
  responses: { Problem: { content: { application/problem+json: { example: { title: Gone } } } } }
`;
  const PET =
    "type: object\nrequired: [id, name]\nx-own: 1\nproperties:\n  id: { type: integer, format: int64, readOnly: true }\n  name: { type: string, format: pet-name }\n  mother: { $ref: '#' }\n";

  test.each([
    ["3.0.3", "{ type: string, nullable: true }"],
    ["3.1.0", '{ type: [string, "null"] }'],
  ])("%s: a contract for each operation and example, with the schema as its match", async (version, nullable) => {
    const cwd = project({ "contracts/api.yaml": document(version, nullable), "contracts/schemas/pet.yaml": PET });
    const { url } = await start(cwd, ["serve"]);
    const texts = await Promise.all(
      [["/pets/9"], ["/pets/2"], ["/pets/count"], ["/pets/2", { headers: { "X-Mocoz-State": "getPet 404" } }]].map(
        async (args) => (await call(url, ...args)).text,
      ),
    );
    expect(texts).toEqual(['{"id":9,"name":"Tom"}', '{"id":1,"name":"Rex"}', "3", '{"title":"Gone"}']);
    expect(
      await statuses(url, [
        ["/pets?shop=x", post({ name: "a" })],
        ["/pets", post({ name: "a" })],
        ["/pets?shop=x", post({ name: 1 })],
      ]),
    ).toEqual([201, 400, 400]);
    expect(await report(cwd, ["check", "--strict"])).toMatchObject({ code: 0 });
    expect(await report(cwd, ["verify", "--base-url", url])).toMatchObject({ code: 0, passed: 4, skipped: 1 });

    const real = await provider(({ url: uri }) => {
      const headers = { "Content-Type": "application/json", ETag: "x" };
      if (uri === "/pets?shop=north") return { status: 201, headers, body: { at: "2026-01-01T00:00:00Z", note: null } };
      return uri === "/pets/count"
        ? { headers: { "Content-Type": "text/plain" }, body: "many" }
        : {
            headers,
            body: uri === "/pets/5" ? { id: 5, name: "Bo", age: 3 } : { id: 9, name: "a", mother: { id: "x" } },
          };
    });
    const { results } = await report(cwd, ["verify", "--base-url", real.url]);
    expect(results.map(({ description, mismatches }) => [description, ...mismatches.map(({ path }) => path)])).toEqual([
      ["GET /pets/count", "$"],
      ["POST /pets"],
      ["getPet 200 cat", "$.mother.name", "$.mother.id"],
      ["getPet"],
      ["getPet 404"],
    ]);
  });

  test("a remote reference is not fetched, and Swagger 2 is refused", async () => {
    const { url, seen } = await provider({ body: {} });
    expect(loading({ openapi: "3.1.0", paths: { "/a": { $ref: `${url}/a.json` } } })).toThrow("is not fetched");
    expect(loading({ swagger: "2.0", paths: {} })).toThrow("Only OpenAPI 3.0 and 3.1");
    expect(seen).toEqual([]);
  });
});

describe("convert", () => {
  test.each(["json", "yaml"])("%s loses nothing of any contract in Moco's cases", async (format) => {
    const cases = fs
      .readdirSync(`${ROOT}/test/moco-cases`)
      .flatMap((name) => readJson(ROOT, `test/moco-cases/${name}`));
    const texts = cases.flatMap(({ config }) =>
      config ? [typeof config === "string" ? config : JSON.stringify(config)] : [],
    );
    const cwd = project(
      Object.fromEntries(texts.map((text, index) => [`contracts/${index}.json`, text.replaceAll("@UPSTREAM@", "1")])),
    );
    expect((await mocoz(cwd, ["convert", "--to", format, "--output", `once.${format}`])).code).toBe(0);
    const [direct, twice] = [
      await mocoz(cwd, ["convert", "--to", "json"]),
      await mocoz(cwd, ["convert", `once.${format}`, "--to", "json"]),
    ];
    expect(JSON.parse(direct.stdout).length).toBeGreaterThan(600);
    expect(twice.stdout).toBe(direct.stdout);
  });

  test("moco has none of our keys, has its variables filled, and lists the rest", async () => {
    const contracts = [
      {
        vars: { id: 42 },
        request: { any_of: [{ uri: "/o/{id}" }, { uri: "/b" }] },
        response: { json: { id: "{id}" }, headers: { L: ["a", "b"] }, latency: 0, seq: [{ status: 201 }] },
        verify: { necessity: true },
      },
    ];
    const { stdout, stderr } = await mocoz(project({ "contracts/c.json": contracts }), ["convert", "--to", "moco"]);
    const response = { headers: { L: "a, b" }, json: { id: 42 }, seq: [{ status: 201 }, { status: 201 }] };
    expect(JSON.parse(stdout)).toEqual(["/o/42", "/b"].map((uri) => ({ request: { uri }, response })));
    expect(stderr).toMatch(/variables[\s\S]*verify.necessity[\s\S]*sent several times/);
  });

  test("a file is not overwritten without --force", async () => {
    const cwd = project({ "contracts/c.json": [{ response: {} }], "out.yaml": "mine" });
    expect(await mocoz(cwd, ["convert", "--to", "yaml", "-o", "out.yaml"])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("--force"),
    });
    expect(read(cwd, "out.yaml")).toBe("mine");
    expect((await mocoz(cwd, ["convert", "--to", "openapi"])).stderr).toContain(
      "There are: pact, wiremock, yaml, moco, json",
    );
  });
});
