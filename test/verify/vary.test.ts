import { assertContract, ContractMismatchError, contractTests } from "mocoz";
import { describe, expect, test } from "vitest";
import { INTEGER, json, object, openapi, STRING } from "../formats/openapi/documents.js";
import { mocoz, report, run } from "../support/cli.js";
import { project } from "../support/project.js";
import { provider } from "../support/servers.js";

const ORDER = {
  description: "create",
  request: {
    method: "post",
    uri: "/orders",
    json: { sku: "A", count: 2, note: "n", speed: "slow", tags: ["t"], shop: "fixed" },
    json_match: {
      "$.sku": "like",
      "$.count": { type: "integer", minimum: 1, maximum: 9 },
      "$.note": [{ type: "string", maxLength: 2000 }, "optional", "nullable"],
      "$.speed": { enum: ["slow", "fast"] },
      "$.tags": "like",
      "$.gift": ["boolean", "optional"],
    },
  },
  response: { status: 201, json: { id: 1, tags: ["t"] } },
};
const CREATED = { status: 201, headers: { "Content-Type": "application/json" }, body: { id: 1, tags: ["t"] } };

function bodyOf({ body }) {
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
}

async function varied(contracts, handle, flags = [], files = {}) {
  const { url, seen } = await provider(handle);
  const cwd = project({ "contracts/c.json": contracts, ...files });
  const result = await report(cwd, ["verify", "--base-url", url, "--vary", "--seed", "1", ...flags]);
  const faults = result.results.filter(({ variation }) => variation);
  return { ...result, seen, cwd, url, faults, changes: faults.map(({ variation }) => variation.changes.join(" and ")) };
}

/** A provider that answers `answer` to the orders that `isPicked` accepts. */
const when = (isPicked, answer) => (request) => (bodyOf(request) && isPicked(bodyOf(request)) ? answer : CREATED);

describe("a case that the contract states must be accepted", () => {
  test.each([
    ["$.note is absent", (order) => order.sku && !("note" in order)],
    ["$.note is null", (order) => order.note === null],
    ["$.note has 2000 characters", (order) => order.note?.length === 2000],
    ["$.gift is true", (order) => order.gift === true],
    ['$.speed is "fast"', (order) => order.speed === "fast"],
    ["$.count is 1", (order) => order.count === 1],
    ["$.count is 9", (order) => order.count === 9],
    ["$.tags is empty", (order) => order.tags?.length === 0],
  ])("%s", async (change, isPicked) => {
    expect(await varied([ORDER], when(isPicked, { status: 422 }))).toMatchObject({ code: 1, changes: [change] });
  });

  test.each([200, 403, 409])("a %i neither passes nor fails it, and gets a warning", async (status) => {
    const { code, results } = await varied(
      [ORDER],
      when((order) => order.speed === "fast", { status }),
    );
    const warning = { path: "status", message: expect.stringContaining(`${status} when $.speed is "fast"`) };
    expect([code, results[0].warnings]).toMatchObject([0, [warning]]);
  });
});

describe("any other valid value may be refused, but must not crash", () => {
  test.each([
    ['$.sku is ""', (order) => order.sku === ""],
    ["$.sku has 5000 characters", (order) => order.sku?.length > 1000],
    ["$.tags has 3 items", (order) => order.tags?.length === 3],
  ])("%s", async (change, isPicked) => {
    expect(await varied([ORDER], when(isPicked, { status: 400 }))).toMatchObject({ code: 0, varied: { refused: 1 } });
    expect(await varied([ORDER], when(isPicked, { status: 503 }))).toMatchObject({ code: 1, changes: [change] });
  });

  test.each([200, 403, 409])("a %i neither passes nor fails it, and gets a warning", async (status) => {
    const { code, results } = await varied(
      [ORDER],
      when((order) => order.speed === "fast", { status }),
    );
    const warning = { path: "status", message: expect.stringContaining(`${status} when $.speed is "fast"`) };
    expect([code, results[0].warnings]).toMatchObject([0, [warning]]);
  });
});

describe("responses", () => {
  const isFast = (order) => order.speed === "fast";
  test.each([
    ["other values and more items pass", { id: 99, tags: ["a", "b"] }, []],
    ["the changed field may be sent back", { id: 1, tags: [], speed: "fast" }, []],
    ["a lost field fails", { id: 1 }, ["$.tags"]],
    ["another type fails", { id: "1", tags: [] }, ["$.id"]],
    ["an unrelated new field fails", { id: 1, tags: [], debug: 1 }, ["$.debug"]],
  ])("%s", async (_, body, paths) => {
    const { faults } = await varied([ORDER], when(isFast, { ...CREATED, body }));
    expect(faults.flatMap(({ mismatches }) => mismatches.map(({ path }) => path))).toEqual(paths);
  });

  test.each([
    ["notEmpty", { match: { "$.tags": ["like", "notEmpty"] } }],
    ["contains", { match: { "$.tags": "contains" } }],
    ["a rule for its first item", { match: { "$.tags[0]": "string" } }],
    ["a capture of its first item", { capture: { tag: "$.tags[0]" } }],
  ])("a list with %s may be empty for another request, but must stay a list", async (_, verify) => {
    const answering = (tags) => varied([{ ...ORDER, verify }], when(isFast, { ...CREATED, body: { id: 1, tags } }));
    expect(await answering([])).toMatchObject({ code: 0 });
    expect(await answering("t")).toMatchObject({ code: 1 });
  });

  test("a crash on the repeated example fails", async () => {
    const statuses = [204];
    const contract = { request: { method: "delete", uri: "/orders/1" }, response: { status: 204 } };
    const { code, faults } = await varied([contract], () => ({ status: statuses.pop() ?? 500 }));
    expect([code, faults[0].reason]).toEqual([1, "when the example is sent again"]);
  });

  test("tests in code vary an object that is created again, after the plain flow has deleted the first", async () => {
    const ids = new Set();
    let last = 0;
    const { url } = await provider((request) => {
      const id = Number(request.url.split("/")[2]);
      if (request.method === "POST") return { body: { id: ids.add(++last) && last } };
      if (request.method === "DELETE") return { status: ids.delete(id) ? 200 : 404 };
      return { status: ids.has(id) ? (request.body === "{}" ? 500 : 200) : 404 };
    });
    const contracts = project({
      "c.json": [
        {
          description: "add",
          request: { method: "post", uri: "/a" },
          response: { json: { id: 1 } },
          verify: { capture: { id: "$.id" } },
        },
        {
          description: "edit",
          request: { method: "put", uri: "/a/{id}", json: { n: 1 }, json_match: { "$.n": "optional" } },
          response: {},
        },
        { description: "remove", request: { method: "delete", uri: "/a/{id}" }, response: {} },
      ],
    });
    const { tests, assert } = contractTests({ contracts, provider: url, vary: true });
    const failed = [];
    for (const { description } of tests) await assert(description).catch(() => failed.push(description));
    expect(failed).toEqual(["edit, with varied requests"]);
  });

  test("a broken connection and a timeout fail, and a provider that has died gets no more requests", async () => {
    const act = (what) => (request, response) => (bodyOf(request)?.speed === "fast" ? void what(response) : CREATED);
    expect(
      (
        await varied(
          [ORDER],
          act((response) => response.destroy()),
        )
      ).changes,
    ).toEqual(['$.speed is "fast"']);
    expect(
      (
        await varied(
          [ORDER],
          act(() => {}),
          ["--timeout", "500"],
        )
      ).changes,
    ).toEqual(['$.speed is "fast"']);
    let isDead = false;
    const dying = (request, response) => {
      isDead ||= bodyOf(request)?.speed === "fast";
      return isDead ? void response.destroy() : CREATED;
    };
    expect((await varied([ORDER], dying)).changes).toEqual(['$.speed is "fast"']);
  });

  test.each([404, 409, 400])(
    "a provider that answers %i to every duplicate is inconclusive, and is named",
    async (status) => {
      let count = 0;
      const result = await varied([ORDER], () => (count++ === 0 ? CREATED : { status }));
      expect(result).toMatchObject({ code: 0, passed: 1, varied: { mostlyInconclusive: ["create"] } });
    },
  );

  test("a crash on every duplicate is one fault, and is not blamed on a change", async () => {
    let count = 0;
    const { faults } = await varied([ORDER], () => (count++ === 0 ? CREATED : { status: 500 }));
    expect(faults.map(({ reason }) => reason)).toEqual(["when the example is sent again"]);
  });

  test("a request that another contract answers is not this contract's to send", async () => {
    const request = { method: "post", uri: "/orders", json_paths: { "$.speed": "fast" } };
    const refusal = { description: "no express", request, response: { status: 422 } };
    expect((await varied([refusal, ORDER], when(isFast, { status: 422 }))).code).toBe(0);
  });
});

describe("requests", () => {
  test("the path, variables, credentials and values without a rule stay", async () => {
    const request = {
      method: "post",
      uri: { match: "/shops/\\d+" },
      headers: { "X-Api-Key": { match: ".+" } },
      json: { id: "{id}", password: "secret", name: "a", kind: "fixed" },
      json_match: { "$.id": "like", "$.password": "like", "$.name": "like" },
    };
    const { seen } = await varied([{ vars: { id: "7" }, request, response: {} }], {}, ["--runs", "20"]);
    const bodies = seen.map(bodyOf).filter(Boolean);
    const distinct = (values) => [...new Set(values)];
    expect(distinct(seen.map(({ url, headers }) => url + headers["x-api-key"]))).toHaveLength(1);
    expect(distinct(bodies.map(({ id, password }) => id + password))).toEqual(["7secret"]);
    expect(distinct(bodies.map(({ kind }) => kind))).toEqual(["fixed", undefined]);
    expect(distinct(bodies.map(({ name }) => name)).length).toBeGreaterThan(4);
  });

  const optional = (key, name, test) => ({
    any_of: [{ [key]: { [name]: test } }, { [key]: { [name]: { exist: false } } }],
  });
  test.each([
    ["queries.q is absent", optional("queries", "q", "a"), ({ url }) => !url.includes("q=")],
    ["queries.q has 2000 characters", { queries: { q: { match: ".*" } } }, ({ url }) => url.length > 1000],
    [
      'headers.X-Mode is "b"',
      { any_of: [{ headers: { "X-Mode": "a" } }, { headers: { "X-Mode": "b" } }] },
      ({ headers }) => headers["x-mode"] === "b",
    ],
    ["cookies.theme is absent", optional("cookies", "theme", "dark"), ({ headers }) => !headers.cookie],
    ['forms.age is "0"', { forms: { name: "a", age: { match: "[1-9]|0" } } }, ({ body }) => /age=0$/.test(body)],
    [
      "forms.title is absent",
      { forms: { title: "a" }, files: { photo: {} } },
      ({ body }) => /photo/.test(body) && !/title/.test(body),
    ],
    ["files.photo is empty", { files: { photo: {} } }, ({ body }) => /\r\n\r\n\r\n--/.test(body)],
    ["$.n is -1", { json_paths: { "$.n": { match: "7|-1" } } }, ({ body }) => body.includes("-1")],
  ])("%s", async (change, request, crashes) => {
    const contract = { request: { uri: "/a", ...request }, response: {} };
    expect((await varied([contract], (seen) => ({ status: crashes(seen) ? 500 : 200 }))).changes).toEqual([change]);
  });

  test("a pact's and a WireMock stub's rules are varied too", async () => {
    const rules = { body: { "$.name": { matchers: [{ match: "type" }] } } };
    const interaction = {
      description: "p",
      request: { method: "POST", path: "/p", body: { name: "a" }, matchingRules: rules },
      response: { status: 200 },
    };
    const pact = {
      consumer: { name: "c" },
      provider: { name: "p" },
      interactions: [interaction],
      metadata: { pactSpecification: { version: "3.0.0" } },
    };
    const queryParameters = { q: { or: [{ equalTo: "a" }, { absent: true }] } };
    const stub = { name: "w", request: { method: "GET", urlPath: "/w", queryParameters }, response: { status: 200 } };
    const crash = ({ url, body }) => ({ status: url === "/w" || body === '{"name":""}' ? 500 : 200 });
    const { changes } = await varied(pact, crash, [], { "contracts/mappings/w.json": stub });
    expect(changes).toEqual(['$.name is ""', "queries.q is absent"]);
  });

  test("a failing combination is reduced, and the same seed sends the same requests", async () => {
    const crash = when((order) => order.speed === "fast" && order.note === null, { status: 500 });
    const runs = [];
    for (const seed of ["1", "1", "2"]) runs.push(await varied([ORDER], crash, ["--runs", "400", "--seed", seed]));
    expect(runs.map(({ faults }) => faults.map(({ variation }) => variation.changes.toSorted()))).toEqual(
      Array(3).fill([["$.note is null", '$.speed is "fast"']]),
    );
    const [first, again, other] = runs.map(({ seen }) => seen.map(({ body }) => body));
    expect(again).toEqual(first);
    expect(other).not.toEqual(first);
  });

  test("they come after all the examples, and a state's handler runs for each", async () => {
    const list = { description: "list", request: { uri: "/list" }, response: {} };
    const withState = { ...ORDER, verify: { given: "a shop" } };
    const { seen } = await varied([withState, list], ({ url }) => (url === "/orders" ? CREATED : {}), [
      "--state-url",
      "/state",
    ]);
    const steps = seen.map(({ url, body }) => (url === "/state" ? JSON.parse(body).action : url)).join(" ");
    expect(steps).toMatch(/^setup \/orders teardown \/list( setup \/orders teardown){20,}$/);
  });

  test("--concurrency is the most that are under way", async () => {
    let open = 0;
    let most = 0;
    const slow = async () => {
      most = Math.max(most, ++open);
      await new Promise((resolve) => setTimeout(resolve, 10));
      open--;
      return CREATED;
    };
    const other = [{ ...ORDER, description: "other", request: { ...ORDER.request, uri: "/other" } }];
    await varied([ORDER], slow, ["--concurrency", "3"], { "contracts/d.json": other });
    expect(most).toBe(3);
  });
});

describe("without credentials", () => {
  const headers = { Authorization: "Bearer abcdef" };
  test("a success is a warning for a contract, and a DELETE is tried while its object exists", async () => {
    const contract = { request: { method: "delete", uri: "/orders/1", headers }, response: { status: 204 } };
    let isThere = true;
    const open = () => {
      const status = isThere ? 204 : 404;
      isThere = false;
      return { status };
    };
    expect(await varied([contract], open)).toMatchObject({
      code: 0,
      results: [{ warnings: [{ path: "credentials" }] }],
    });
    const guarded = (request) => ({ status: request.headers.authorization ? 204 : 401 });
    expect(await varied([contract], guarded)).toMatchObject({ code: 0, results: [{ warnings: [] }] });
  });

  const secured = openapi(
    { "/a": { get: { responses: { 200: {} } } } },
    { security: [{ key: [] }], components: { securitySchemes: { key: { type: "apiKey", in: "query", name: "k" } } } },
  );
  test.each([
    [401, 0],
    [403, 0],
    [404, 0],
    [200, 1],
    [302, 1],
  ])("an operation that answers %i exits with %i", async (status, code) => {
    const result = await varied(secured, ({ url }) => ({ status: url.includes("k=") ? 200 : status }), [
      "--auth",
      "key=abc",
    ]);
    expect(result.code).toBe(code);
  });
});

describe("an OpenAPI document", () => {
  const parameters = [
    { name: "limit", in: "query", schema: { ...INTEGER, minimum: 1, maximum: 50 } },
    { name: "ids", in: "query", explode: false, schema: { type: "array", items: INTEGER } },
    { name: "X-Mode", in: "header", schema: { enum: ["a", "b"] } },
  ];
  const responses = { 200: {}, 202: json(object({ job: STRING })), 400: json(object({ error: STRING })), 500: {} };
  const document = openapi({ "/a": { get: { parameters, responses } } });
  const asJson = (status, body) => ({ status, headers: { "Content-Type": "application/json" }, body });
  const isValid = ({ url, headers }) =>
    /^\/a(\?limit=([1-9]|[1-4]\d|50)|\?ids=(-?\d+(%2C|$))*)?$/.test(url) && /^[ab]$/.test(headers["x-mode"] ?? "a");
  const except = (target, answer) => (request) => {
    if (request.url === target) return answer;
    return isValid(request) ? {} : asJson(400, { error: "no" });
  };

  test.each([
    ["a correct provider passes", "/none", {}, []],
    ["another declared success passes with its own schema", "/a?limit=50", asJson(202, { job: "j" }), []],
    ["but not with another body", "/a?limit=50", asJson(202, {}), ["queries.limit is 50"]],
    ["an undeclared success fails", "/a?limit=50", { status: 201 }, ["queries.limit is 50"]],
    ["a declared 500 is a crash all the same", "/a?limit=50", { status: 500 }, ["queries.limit is 50"]],
    ["a value outside a bound must be refused", "/a?limit=51", {}, ["queries.limit is 51"]],
    ["an item of a wrong type must be refused", "/a?ids=wrong-type", {}, ['queries.ids is "wrong-type"']],
    ["a refusal must fit its schema", "/a?limit=0", asJson(400, { error: 1 }), ["queries.limit is 0"]],
  ])("%s", async (_, target, answer, changes) => {
    expect((await varied(document, except(target, answer))).changes).toEqual(changes);
  });

  test.each([
    ["application/x-www-form-urlencoded", ({ body }) => body.includes("size=L"), 'forms.size is "L"'],
    [
      "multipart/form-data",
      ({ body }) => /name="size"/.test(body) && !/name="photo"/.test(body),
      "files.photo is absent",
    ],
  ])("the fields of %s are varied", async (type, crashes, change) => {
    const schema = object({ size: { enum: ["S", "L"] }, photo: { ...STRING, format: "binary" } }, ["size"]);
    const form = openapi({
      "/a": { post: { requestBody: { required: true, content: { [type]: { schema } } }, responses: { 200: {} } } },
    });
    const answer = (request) => ({ status: /size=[SL]\b|"size"\r\n\r\n[SL]\r/.test(request.body) ? 200 : 400 });
    expect((await varied(form, (request) => (crashes(request) ? { status: 500 } : answer(request)))).changes).toEqual([
      change,
    ]);
  });
});

describe("the report", () => {
  const crash = when((order) => order.sku?.length > 1000, { status: 500, body: "too long for s3cr3t-token" });
  const flags = ["--vary", "--seed", "1", "-H", "Authorization: Bearer s3cr3t-token"];

  test.each(["text", "json", "junit", "github", "markdown"])(
    "%s has the fault and the counts, and no credential",
    async (reporter) => {
      const { url } = await provider(crash);
      const { stdout } = await mocoz(project({ "contracts/c.json": [ORDER] }), [
        "verify",
        "--base-url",
        url,
        ...flags,
        "--reporter",
        reporter,
      ]);
      for (const part of ["$.sku has 5000 characters", "too long for ***", "curl -i -X POST"])
        expect(stdout).toContain(part);
      expect(stdout).toMatch(/\d+ varied requests sent with --seed 1: 0 refused, 0 inconclusive|"sent": \d+/);
      expect(stdout).not.toContain("s3cr3t");
    },
  );

  test("points at the rule, and its curl line sends the same request", async () => {
    const { faults, seen, cwd } = await varied([ORDER], crash);
    const line =
      JSON.stringify([ORDER], null, 2)
        .split("\n")
        .findIndex((text) => text.includes("$.sku")) + 1;
    expect(faults[0].variation.rules).toEqual([`contracts/c.json:${line}`]);
    const failing = seen.find(({ body }) => body.length > 5000).body;
    await run("bash", ["-c", faults[0].replay], cwd);
    expect(seen.at(-1).body).toBe(failing);
  });

  test("assertContract throws it, and the configuration's vary, which is for the mock, sends nothing", async () => {
    const { url, seen } = await provider(crash);
    const cwd = project({ "contracts/c.json": [ORDER], "mocoz.config.json": { vary: true, seed: 3 } });
    await assertContract("create", { cwd, provider: url });
    expect((await mocoz(cwd, ["verify", "--base-url", url])).code).toBe(0);
    expect(seen).toHaveLength(2);
    const error = await assertContract("create", { cwd, provider: url, vary: true }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ContractMismatchError);
    expect(error.message).toMatch(/when \$\.sku has 5000 characters[\s\S]*MOCOZ_SEED=3/);
  });

  test.each([
    [["--runs", "5"], "--runs needs --vary"],
    [["--vary", "--runs", "many"], "--runs is a whole number"],
    [["--vary", "--seed", "99999999999"], "--seed is a whole number from 0 to"],
    [["--vary", "--watch"], "--watch cannot be used with --vary"],
    [["--method", "FETCH"], '--method takes an HTTP method such as GET, not "FETCH"'],
  ])("%j is refused before anything is sent", async (bad, message) => {
    const { url, seen } = await provider(CREATED);
    const result = await mocoz(project({ "contracts/c.json": [ORDER] }), ["verify", "--base-url", url, ...bad]);
    expect([result.code, result.stderr, seen]).toEqual([2, expect.stringContaining(message), []]);
  });
});
