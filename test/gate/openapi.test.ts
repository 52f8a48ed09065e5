import { describe, expect, test } from "vitest";
import { DONE, INTEGER, json, object, openapi, ref, STRING, swagger } from "../formats/openapi/documents.js";
import { mocoz, report } from "../support/cli.js";
import { project } from "../support/project.js";

const list = (items) => ({ type: "array", items });
const schemas = {
  Pet: object(
    {
      id: { ...INTEGER, readOnly: true },
      name: STRING,
      state: { enum: ["new", "sold"] },
      tag: STRING,
      owner: { ...STRING, nullable: true },
      secret: { ...STRING, writeOnly: true },
      extras: { type: "object" },
    },
    ["id", "name", "state", "owner", "extras"],
  ),
  Payment: { oneOf: [object({ card: STRING }), object({ iban: STRING })] },
  Shape: { ...object({ kind: STRING }), discriminator: { propertyName: "kind" } },
  Circle: { allOf: [ref("Shape"), object({ radius: INTEGER })] },
};
const query = (name, schema, more) => ({ name, in: "query", schema, ...more });
const PETS = openapi(
  {
    "/pets": {
      get: {
        parameters: [
          query("limit", { ...INTEGER, maximum: 100 }),
          query("ids", list(INTEGER), { explode: false }),
          query("by", object({ age: INTEGER }), { style: "deepObject" }),
        ],
        responses: { 200: { ...json(list(ref("Pet"))), headers: { "X-Total": { schema: INTEGER } } } },
      },
      post: {
        parameters: [{ name: "X-Shop", in: "header", required: true }],
        requestBody: {
          required: true,
          content: {
            ...json(object({ name: STRING })).content,
            "application/x-www-form-urlencoded": { schema: object({ age: INTEGER }) },
          },
        },
        responses: { 201: { headers: { Location: { required: true, schema: STRING } } }, "4XX": {} },
      },
    },
    "/pets/{id}": {
      parameters: [{ name: "id", in: "path", schema: INTEGER }],
      get: { responses: { 200: json(ref("Pet")), 404: {} } },
      delete: DONE,
    },
    "/pets/{id}:pay(now)": {
      get: { responses: { 200: json(object({ payment: ref("Payment"), shape: ref("Shape") })) } },
    },
  },
  { servers: [{ url: "https://pets.example/v1" }], components: { schemas } },
);

const checking = (contracts, flags = [], document = PETS) => [
  project({ "contracts/a.json": contracts, "api.json": document }),
  ["check", "--openapi", "api.json", ...flags],
];
const get = (uri, response, more) => ({ request: { method: "get", uri }, response, ...more });
const listing = (queries) => ({ request: { method: "get", uri: "/pets", queries }, response: {} });
const adding = (request, status = 201) => ({
  request: { method: "post", uri: "/pets", headers: { "X-Shop": "a" }, ...request },
  response: { status },
});

/** Each error and warning, by its differences if it has any. */
async function findings(...args) {
  const { results } = await report(...checking(...args));
  return results
    .filter(({ severity }) => severity === "error" || severity === "warning")
    .flatMap(({ severity, reason, mismatches }) =>
      (mismatches.length > 0 ? mismatches.map(({ message }) => message) : [reason]).map(
        (text) => `${severity}: ${text}`,
      ),
    );
}

describe("check --openapi", () => {
  test.each([
    ["a part of the answer", get("/pets/1", { json: { name: "Rex" } })],
    ["the path of the server", get("/v1/pets/1", { status: 404 })],
    ["any keys in a free object", get("/pets/1", { json: { extras: { a: 1 } } })],
    ["JSON written as text", get("/pets/1", { text: '{"id":1}' })],
    [
      "a branch and an heir",
      get("/pets/1:pay(now)", { json: { payment: { iban: "x" }, shape: { kind: "Circle", radius: 2 } } }),
    ],
    [
      "rules for what may be absent or null",
      get(
        "/pets/1",
        { json: { tag: "a", owner: "b" } },
        { verify: { match: { "$.tag": "optional", "$.owner": "nullable" } } },
      ),
    ],
    ["parameters in their styles", listing({ limit: 100, ids: "1,2", "by[age]": 3 })],
    ["a path that leaves the id open", get({ path: "/pets/{any}" }, { status: 404 })],
    ["a query that is left open", listing({ limit: { match: "\\w+" } })],
    ["a status among those that it allows", { ...adding({ json: { name: "a" } }, 200), verify: { status: "2xx" } }],
    ["a fault", { ...adding({ json: { name: "a" } }), response: { fault: "reset" }, verify: { skip: "only served" } }],
    [
      "an optional header with its rule",
      get("/pets", { headers: { "X-Total": "3" } }, { verify: { matchHeaders: { "X-Total": "optional" } } }),
    ],
    ["a form", adding({ forms: { age: 3 } })],
    ["a refused request that expects a 4xx", adding({ json: { name: 1 } }, 422)],
    [
      "a variable with no example",
      [
        { ...adding({ json: { name: "a" } }), response: { status: 201, headers: { Location: "/pets/{pet}" } } },
        get("/pets/{pet}", { json: { id: "{pet}" } }),
      ],
    ],
  ])("passes %s", async (_, contracts) => {
    expect(await findings(contracts)).toEqual([]);
  });

  test.each([
    [get("/pet/1", {}), "The document has no operation for GET /pet/1. Did you mean /pets/{id}?"],
    [
      { request: { method: "put", uri: "/pets/1" }, response: {} },
      "The document has no operation for PUT /pets/1. It has GET /pets/{id}, DELETE /pets/{id}.",
    ],
    [get("/pets/1", { one_of: [{ status: 404 }, { status: 418 }] }), "status: expected 200 or 404, got 418"],
    [
      { request: { uri: "/pets", any_of: [{ method: "get" }, { method: "put" }] }, response: {} },
      "The document has no operation for PUT /pets.",
    ],
    [
      get("/pets", { json: [] }, { verify: { match: { $: { items: { required: ["name", "weight"] } } } } }),
      "$[0].weight: expected no such field, got nothing",
    ],
    [
      get("/pets/1", { json: {} }, { verify: { match: { "$.name": "absent" } } }),
      "$.name: expected a value, as the document requires one",
    ],
    [get("/pets", { headers: { "X-Page": "1" } }), 'headers.X-Page: expected no such header, got "1"'],
    [
      get("/pets", {}, { verify: { matchHeaders: { ETag: "string" } } }),
      "headers.ETag: expected no such header, got nothing",
    ],
    [
      get("/pets/1:pay(now)", { json: { shape: { kind: "Shape", radius: 2 } } }),
      "$.shape.radius: expected no such field, got 2",
    ],
    [
      get("/pets/1:pay(now)", { json: { shape: { kind: "Circle", radius: "2" } } }),
      '$.shape.radius: expected a value of type integer, got "2"',
    ],
    [get("/pets/1", { status: 410 }), "status: expected 200 or 404, got 410"],
    [get("/pets/1", { seq: [{ status: 404 }, { status: 503 }] }), "status: expected 200 or 404, got 503"],
    [
      get("/pets/1", { text: "Rex" }),
      'headers.Content-Type: expected application/json, got "text/plain; charset=utf-8"',
    ],
    [get("/pets/1", { status: 404, json: {} }), 'body: expected nothing, got "{}"'],
    [get("/pets/1", { json: { nam: "Rex" } }), '$.nam: expected no such field (did you mean "name"?), got "Rex"'],
    [get("/pets/1", { json: { secret: "s" } }), '$.secret: expected no such field, got "s"'],
    [
      get("/pets/1", { json: {} }, { verify: { match: { "$.weight": "integer" } } }),
      "$.weight: expected no such field, got nothing",
    ],
    [get("/pets/1", { json: { state: "lost" } }), '$.state: expected one of ["new","sold"], got "lost"'],
    [get("/pets/1", { json: [] }), "$: expected a value of type object, got []"],
    [get("/pets", { json: [{ id: "1" }, { id: "2" }] }), '$[0].id: expected a value of type integer, got "1"'],
    [get("/pets", { headers: { "x-total": "many" } }), 'headers.x-total: expected a value of type integer, got "many"'],
    [
      get("/pets/1:pay(now)", { json: { payment: { card: "a", iban: "b" } } }),
      '$.payment.iban: expected no such field, got "b"',
    ],
    [get("/pets/rex", {}), '{id}: expected a value of type integer, got "rex"'],
    [get("/pets/{id}", {}, { vars: { id: "rex" } }), '{id}: expected a value of type integer, got "rex"'],
    [get({ match: "/pets/[a-z]+" }, {}), '{id}: expected a value of type integer, got "abc"'],
    [listing({ limit: 101 }), /^error: queries.limit: expected .*100, got 101/],
    [listing({ ids: "1,x" }), 'queries.ids[1]: expected a value of type integer, got "x"'],
    [listing({ "by[age]": "old" }), 'queries.by.age: expected a value of type integer, got "old"'],
    [adding({ headers: {}, json: { name: "a" } }), "headers.X-Shop: expected a value, got nothing"],
    [adding({}), "body: expected a body in application/json or application/x-www-form-urlencoded, got nothing"],
    [adding({ json: {} }), "$.name: expected a value, got nothing"],
    [adding({ forms: { age: "old" } }), 'forms.age: expected a value of type integer, got "old"'],
    [adding({ xml: "<a/>" }), /^error: headers.Content-Type: .* got "application\/xml"/],
  ])("fails %j", async (contract, says) => {
    const [first] = (await findings(contract)).slice(-1);
    expect(first).toMatch(typeof says === "string" ? `error: ${says}` : says);
  });

  test("warns of a field that may be absent or null, which fails only --strict", async () => {
    const contract = get("/pets/1", { json: { tag: "a", owner: "b" } });
    expect(await findings(contract)).toEqual([
      'warning: $.tag: expected the rule "optional", as it may be absent, got "a"',
      'warning: $.owner: expected the rule "nullable", as it may be null, got "b"',
    ]);
    expect((await report(...checking(contract))).code).toBe(0);
    expect((await report(...checking(contract, ["--strict"]))).code).toBe(1);
  });

  test("warns of a rule that refuses a value which the document allows", async () => {
    const match = { "$.id": "integer", "$.state": { enum: ["new", "lost"] } };
    expect(await findings(get("/pets/1", { json: { id: 1, state: "new" } }, { verify: { match } }))).toEqual([
      'warning: $.state: expected a wider rule, as it may be "sold", got "new"',
    ]);
  });

  test("warns of an optional header that a contract relies on", async () => {
    expect(await findings(get("/pets", { headers: { "X-Total": "3" } }))).toEqual([
      'warning: headers.X-Total: expected the rule "optional", as it may be absent, got "3"',
    ]);
  });

  test("warns of missing credentials, unless the contract expects a refusal", async () => {
    const securitySchemes = {
      token: { type: "http", scheme: "bearer" },
      key: { type: "apiKey", in: "query", name: "key" },
    };
    const document = openapi(
      { "/a": { get: { responses: { 204: {}, 401: {} } } } },
      { security: [{ token: [] }, { key: [] }], components: { securitySchemes } },
    );
    const sending = (request, status = 204) =>
      findings({ request: { method: "get", uri: "/a", ...request }, response: { status } }, [], document);
    const lacking = [
      "warning: This request lacks what GET /a demands: bearer credentials in the header Authorization, or a key in the query parameter key.",
    ];
    expect(await sending({})).toEqual(lacking);
    expect(await sending({ headers: { Authorization: "Basic YTpi" } })).toEqual(lacking);
    expect(await sending({ headers: { Authorization: "Bearer abc" } })).toEqual([]);
    expect(await sending({ queries: { key: "abc" } })).toEqual([]);
    expect(await sending({}, 401)).toEqual([]);
  });

  test("an upload's type must be one of its encoding's, and its name may be longer than maxLength", async () => {
    const form = {
      schema: object({ photo: { ...STRING, format: "binary", maxLength: 4 } }),
      encoding: { photo: { contentType: "image/png, video/*" } },
    };
    const document = openapi({
      "/a": { post: { requestBody: { content: { "multipart/form-data": form } }, ...DONE } },
    });
    const sending = (contentType) =>
      findings(
        {
          request: { method: "post", uri: "/a", files: { photo: { filename: "a-long-name.bin", contentType } } },
          response: { status: 204 },
        },
        [],
        document,
      );
    expect([await sending("image/png"), await sending("video/mp4"), await sending(undefined)]).toEqual([[], [], []]);
    expect(await sending("image/gif")).toEqual([
      'error: files.photo.contentType: expected image/png, video/*, got "image/gif"',
    ]);
  });

  test("a path parameter may have a slash where nothing else fits", async () => {
    const answering = (status, schema = STRING) => ({
      get: { parameters: [{ name: "p", in: "path", schema }], responses: { [status]: {} } },
    });
    const document = openapi({
      "/raw/{p}": answering(200),
      "/raw/{p}/size": answering(201),
      "/ids/{p}": answering(200, INTEGER),
    });
    const asking = (uri, status) => findings(get(uri, { status }), [], document);
    expect([
      await asking("/raw/docs/a.md", 200),
      await asking("/raw/a/size", 201),
      await asking("/raw/docs/a/size", 201),
    ]).toEqual([[], [], []]);
    expect(await asking("/ids/1/2", 200)).toContainEqual(expect.stringContaining("has no operation for GET /ids/1/2"));
  });

  test("a contract that names no method or Content-Type takes the operation's", async () => {
    const requestBody = { content: { "application/merge-patch+json": { schema: object({ a: INTEGER }) } } };
    const document = openapi({ "/a": { patch: { requestBody, ...DONE } } });
    const sending = (more) =>
      findings({ request: { uri: "/a", json: { a: 1 }, ...more }, response: { status: 204 } }, [], document);
    expect(await sending({})).toEqual([]);
    expect(await sending({ headers: { "Content-Type": "application/json" } })).toEqual([
      expect.stringContaining("Content-Type"),
    ]);
  });

  test("lists what no contract covers, and holds it to --min-coverage", async () => {
    const contracts = [get("/pets/1", { status: 404 }), listing({})];
    const { code, stdout } = await mocoz(...checking(contracts, ["--min-coverage", "40"]));
    expect(code).toBe(0);
    expect(stdout.match(/(?<=No contract covers )\S+ \S+/g)).toEqual([
      "POST /pets",
      "DELETE /pets/{id}",
      "GET /pets/{id}:pay(now)",
    ]);
    expect(await findings(contracts, ["--min-coverage", "40.5%"])).toEqual([
      "error: The contracts cover 2 of 5 operations (40%), and 40.5% is asked.",
    ]);
  });

  test("a document among the contracts does not cover itself", async () => {
    const cwd = project({ "contracts/api.json": openapi({ "/a": { get: DONE } }) });
    const { code, stdout } = await mocoz(cwd, ["check", "--openapi", "contracts/api.json"]);
    expect([code, stdout]).toEqual([1, expect.stringContaining("so nothing was checked")]);
  });

  test("takes Swagger 2, and fails a contract whose operation cannot be read", async () => {
    const answers = (schema) => ({ get: { responses: { 200: { schema } } } });
    const document = swagger(
      { "/a": answers(INTEGER), "/b": answers({ $ref: "#/definitions/Gone" }) },
      { basePath: "/v1" },
    );
    expect(await findings([get("/v1/a", { json: 1.5 }), get("/b", { json: {} })], [], document)).toEqual([
      "error: $: expected a value of type integer, got 1.5",
      "error: Its operation cannot be read: the reference #/definitions/Gone leads nowhere.",
    ]);
  });

  test.each([
    [["--openapi", "none.json"], 'There is no file "none.json"'],
    [["--openapi", "contracts/a.json"], "This is no OpenAPI document"],
    [["--min-coverage", "50"], "--min-coverage needs --openapi"],
    [["--openapi", "api.json", "--min-coverage", "101"], "a percentage from 0 to 100"],
  ])("%j is refused", async (flags, says) => {
    const { code, stderr } = await mocoz(checking([listing({})])[0], ["check", ...flags]);
    expect([code, stderr]).toEqual([2, expect.stringContaining(says)]);
  });
});
