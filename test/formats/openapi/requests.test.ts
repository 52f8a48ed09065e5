import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { report } from "../../support/cli.js";
import { post, statuses } from "../../support/formats.js";
import { project } from "../../support/project.js";
import { call } from "../../support/servers.js";
import { DONE, INTEGER, json, mockOfDocument, object, openapi, STRING, swagger, verified } from "./documents.js";

const FORM = { "Content-Type": "application/x-www-form-urlencoded" };
const list = (items) => ({ type: "array", items });
const taking = (parameter, path = "/a") =>
  openapi({ [path]: { get: { parameters: [{ name: "p", ...parameter }], ...DONE } } });
const asked = async (document, requests) =>
  statuses(
    (await mockOfDocument(document)).url,
    requests.map((each) => [each].flat()),
  );

function upload(fields) {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) form.set(name, value);
  return { method: "POST", body: form };
}

describe("paths", () => {
  test("the mock answers with and without the path of each server, and the verifier sends the path alone", async () => {
    const variables = { host: { default: "a" }, version: { default: "v1", enum: ["v1", "v2"] } };
    const paths = { "/a/{id}": { get: DONE }, "/b": { servers: [{ url: "/files/" }], get: DONE } };
    const document = openapi(paths, { servers: [{ url: "https://{host}.example:8443/api/{version}", variables }] });
    expect(await asked(document, ["/a/1", "/api/v1/a/1", "/api/v2/a/1", "/b", "/files/b"])).toEqual([
      204, 204, 204, 204, 204,
    ]);
    expect(await asked(document, ["/api/v3/a/1", "/api/v1/b"])).toEqual([400, 400]);
    expect((await verified(document, { status: 204 })).seen.map(({ url }) => url)).toEqual(["/b", "/a/1"]);
  });

  test("a plainer path wins, and a query or a fragment in a path is not a part of it", async () => {
    const answers = (status) => ({ get: { responses: { [status]: {} } } });
    const paths = {
      "/a/{id}": answers(200),
      "/a/{id}.json": answers(201),
      "/a/me": answers(202),
      "/a/me?beta=true": answers(203),
      "/b#all": answers(204),
      "/c/*:run": answers(205),
    };
    expect(
      await asked(openapi(paths), ["/a/1", "/a/1.json", "/a/me", "/a/me?beta=true", "/b", "/c/*:run", "/c/x:run"]),
    ).toEqual([200, 201, 202, 203, 204, 205, 400]);
  });
});

describe("parameters", () => {
  test.each([
    [{ in: "query", example: [1, 2], schema: list(INTEGER) }, "/a?p=1&p=2"],
    [{ in: "query", explode: false, example: [1, 2], schema: list(INTEGER) }, "/a?p=1,2"],
    [{ in: "query", style: "pipeDelimited", example: [1, 2], schema: list(INTEGER) }, "/a?p=1|2"],
    [{ in: "query", style: "spaceDelimited", example: [1, 2], schema: list(INTEGER) }, "/a?p=1 2"],
    [{ in: "query", example: { x: 1, y: 2 }, schema: object({ x: INTEGER }) }, "/a?x=1&y=2"],
    [{ in: "query", style: "deepObject", example: { x: 1 }, schema: object({ x: INTEGER }) }, "/a?p[x]=1"],
    [{ in: "query", ...json(object({ x: INTEGER })) }, '/a?p={"x":1}'],
    [{ in: "query", example: "many", schema: { ...INTEGER, minimum: 3 } }, "/a?p=3"],
    [{ in: "path", example: [1, 2], schema: list(INTEGER) }, "/a/1,2"],
    [{ in: "path", style: "label", explode: true, example: [1, 2], schema: list(INTEGER) }, "/a/.1.2"],
    [{ in: "path", style: "matrix", example: 5, schema: INTEGER }, "/a/;p=5"],
    [{ in: "path", explode: true, example: { x: 1, y: 2 } }, "/a/x=1,y=2"],
    [{ in: "path", example: "b/c", schema: STRING }, "/a/b/c"],
  ])("%j is sent as %s, which the mock takes", async (parameter, target) => {
    const document = taking({ ...parameter, required: true }, parameter.in === "path" ? "/a/{p}" : "/a");
    const { seen } = await verified(document, { status: 204 });
    expect(decodeURIComponent(seen[0].url)).toBe(target);
    expect(await asked(document, [seen[0].url])).toEqual([204]);
  });

  test.each([
    [{ enum: ["a.b", "c"] }, "a.b", "axb"],
    [{ type: "boolean" }, "false", "no"],
    [{ type: "number", minimum: -1, maximum: 2 }, "-0.5", "2.5"],
    [{ ...STRING, pattern: "^[a-z]+$", maxLength: 3 }, "abc", "abcd"],
    [{ ...STRING, pattern: "\\d" }, "a1b", "ab"],
    [{ ...STRING, format: "date" }, "2024-02-29", "today"],
    [{ oneOf: [INTEGER, { enum: ["me"] }] }, "me", "you"],
  ])("%j takes %s and not %s", async (schema, right, wrong) => {
    expect(await asked(taking({ in: "query", schema }), ["/a", `/a?p=${right}`, `/a?p=${wrong}`])).toEqual([
      204, 204, 400,
    ]);
    expect(await asked(taking({ in: "path", schema }, "/a/{p}"), [`/a/${right}`, `/a/${wrong}`])).toEqual([204, 400]);
  });

  const NESTED = object({ age: object({ min: INTEGER }), tags: list(INTEGER) }, []);
  test.each([
    ["every item of a list", { schema: list(INTEGER) }, ["p=1&p=2"], ["p=1&p=x"]],
    ["the length of a list", { explode: false, schema: { ...list(INTEGER), maxItems: 2 } }, ["p=1,2"], ["p=1,2,3"]],
    ["an exploded object", { required: true, schema: object({ x: INTEGER }) }, ["x=1&other=a"], ["x=a", "other=1"]],
    ["an object in one value", { explode: false, schema: object({ x: INTEGER }) }, ["p=x,1"], ["p=x,a", "p=x"]],
    ["a free-form object", { schema: { type: "object", additionalProperties: INTEGER } }, ["a=1&b=2", ""], ["a=1&b=x"]],
    [
      "a nested deepObject",
      { style: "deepObject", required: true, schema: NESTED },
      ["p[age][min]=1", "p[tags][]=1&p[tags][]=2", "p[tags][0]=1"],
      ["p[age][min]=x", "p[tags][]=x", ""],
    ],
    ["JSON content", json(object({ x: INTEGER })), ['p={"x":1}'], ['p={"x":"a"}', "p=x"]],
    ["a real date", { schema: { ...STRING, format: "date" } }, ["p=2024-02-29"], ["p=2023-02-29"]],
    [
      "an exact decimal",
      { schema: { type: "number", maximum: 0.5, multipleOf: 0.01 } },
      ["p=0.07"],
      ["p=0.6", "p=0.005"],
    ],
    ["an integer's spelling", { schema: INTEGER }, ["p=007", "p=-1"], ["p=1.0", "p=", "p=1&p=x"]],
    ["a semicolon", { required: true, schema: { enum: ["a;b"] } }, ["p=a;b", "p=a%3Bb"], ["p=a"]],
  ])("the mock validates %s", async (_, parameter, right, wrong) => {
    const targets = [...right, ...wrong].map((query) => `/a?${query}`);
    expect(await asked(taking({ in: "query", ...parameter }), targets)).toEqual([
      ...right.map(() => 204),
      ...wrong.map(() => 400),
    ]);
  });

  test("a header's list may have spaces, and a cookie's value may have escapes", async () => {
    const sending = (headers) => ["/a", { headers }];
    const inHeader = taking({ in: "header", schema: list(INTEGER) });
    expect(await asked(inHeader, [sending({ p: "1, 2" }), sending({ p: "1, x" })])).toEqual([204, 400]);
    const inCookie = taking({ in: "cookie", required: true, schema: { enum: ["a b;c"] } });
    expect(await asked(inCookie, [sending({ Cookie: "p=a%20b%3Bc" }), sending({ Cookie: "p=a" })])).toEqual([204, 400]);
    expect((await verified(inCookie, { status: 204 })).seen[0].headers.cookie).toBe("p=a%20b%3Bc");
  });

  test("two parameters in one segment are split so that both are valid", async () => {
    const parameters = ["from", "to"].map((name) => ({ name, in: "path", schema: { ...STRING, format: "date" } }));
    const document = openapi({ "/a/{from}-{to}": { get: { parameters, ...DONE } } });
    expect(await asked(document, ["/a/2024-01-01-2024-02-01", "/a/2024-01-01-later"])).toEqual([204, 400]);
  });

  test("check reports an example that breaks its schema, unless it belongs to an error", async () => {
    const examples = { good: { value: "5" }, bad: { value: "many" }, refused: { value: "none" } };
    const post = {
      parameters: [{ name: "n", in: "query", schema: INTEGER, examples }],
      requestBody: json(object({ a: INTEGER }), { example: { a: "x" } }),
      responses: { 204: {}, 400: json(STRING, { examples: { refused: { value: "no" } } }) },
    };
    const { code, results } = await report(project({ "api.json": openapi({ "/a": { post } }) }), ["check", "api.json"]);
    expect([code, ...results.flatMap(({ reason }) => reason ?? [])]).toEqual([
      1,
      'The example "bad" of the parameter n breaks its schema.',
      "The example of the request body in application/json breaks its schema.",
    ]);
  });

  test("a range of whole numbers takes just those", async () => {
    const bound = fc.option(fc.integer({ min: -1200, max: 1200 }), { nil: undefined });
    const ranges = fc.sample(fc.tuple(bound, bound), { seed: 1, numRuns: 40 }).filter(([low, high]) => !(low > high));
    const parameters = ranges.map(([minimum, maximum], index) => ({
      name: `p${index}`,
      in: "query",
      schema: { ...INTEGER, minimum, maximum },
    }));
    const tries = ranges.flatMap(([low = -1e5, high = 1e5], index) =>
      [low - 1, low, 0, 99, -100, 1000, high, high + 1]
        .filter((value) => Math.abs(value) <= 1e5)
        .map((value) => [`/a?p${index}=${value}`, value >= low && value <= high ? 204 : 400]),
    );
    const answered = await asked(
      openapi({ "/a": { get: { parameters, ...DONE } } }),
      tries.map(([target]) => target),
    );
    expect(tries.map(([target], index) => [target, answered[index]])).toEqual(tries);
  });

  test("headers and cookies are needed too, an operation's own wins, and Authorization is not a parameter", async () => {
    const needed = (name, location, more) => ({ name, in: location, required: true, ...more });
    const parameters = [
      needed("x-shop", "header", { example: "north" }),
      needed("id", "cookie", { schema: INTEGER }),
      needed("Authorization", "header"),
      { name: "page", in: "query" },
    ];
    const document = openapi({ "/a": { parameters: [needed("page", "query")], get: { parameters, ...DONE } } });
    const { seen } = await verified(document, { status: 204 });
    expect(seen[0]).toMatchObject({ url: "/a", headers: { "x-shop": "north", cookie: "id=1" } });
    expect(seen[0].headers.authorization).toBeUndefined();
    const sending = (headers) => ["/a", { headers }];
    expect(
      await asked(document, [
        sending({ "X-Shop": "s", Cookie: "id=2" }),
        sending({ Cookie: "id=2" }),
        sending({ "X-Shop": "s" }),
      ]),
    ).toEqual([204, 400, 400]);
  });
});

test("a required header with no example takes the user's value", async () => {
  const document = taking({ name: "X-Key", in: "header", required: true, schema: STRING });
  const sent = async (options) => (await verified(document, { status: 204 }, options)).seen[0].headers["x-key"];
  expect([await sent({ headers: { "X-Key": "mine" } }), await sent()]).toEqual(["mine", expect.any(String)]);
});

test("an optional header is sent only if the user gives it", async () => {
  const document = taking({ name: "X-Version", in: "header", schema: INTEGER });
  const sent = async (options) => (await verified(document, { status: 204 }, options)).seen[0].headers["x-version"];
  expect([await sent({ headers: { "X-Version": "2" } }), await sent()]).toEqual(["2", undefined]);
});

describe("bodies", () => {
  const posting = (requestBody) => openapi({ "/a": { post: { requestBody, ...DONE } } });
  const pet = object({ id: { ...INTEGER, readOnly: true }, name: STRING, age: INTEGER }, ["id", "name"]);

  test("an optional body is checked when it is there, in any of its media types", async () => {
    const document = posting({ content: { [FORM["Content-Type"]]: { schema: pet }, ...json(pet).content } });
    const bodies = [
      post(),
      post({ name: "a" }),
      post("name=a&age=3", FORM),
      post({ age: 1 }),
      post("name=a&age=old", FORM),
    ];
    expect(
      await asked(
        document,
        bodies.map((body) => ["/a", body]),
      ),
    ).toEqual([204, 204, 204, 400, 400]);
    expect((await verified(document, { status: 204 })).seen[0].body).toBe('{"name":"string","age":1}');
  });

  test("the most specific media type decides, with its parameters", async () => {
    const taking = (name) => ({ schema: object({ [name]: INTEGER }) });
    const content = {
      "application/json": taking("a"),
      "application/json; version=2": taking("b"),
      "application/*+json": taking("c"),
      "*/*": {},
    };
    const types = {
      "application/json": "a",
      "application/json;version=2; charset=utf-8": "b",
      "application/hal+json": "c",
    };
    const tries = Object.entries(types).flatMap(([type, right]) =>
      ["a", "b", "c"].map((name) => ({ type, name, status: name === right ? 204 : 400 })),
    );
    const requests = [
      ...tries.map(({ type, name }) => post({ [name]: 1 }, { "Content-Type": type })),
      post("anything", { "Content-Type": "text/csv" }),
    ];
    expect(
      await asked(
        posting({ required: true, content }),
        requests.map((each) => ["/a", each]),
      ),
    ).toEqual([...tries.map(({ status }) => status), 204]);
  });

  test("an upload needs its file, and the verifier sends one", async () => {
    const schema = object({ photo: { ...STRING, format: "binary" }, meta: object({ a: INTEGER }) }, ["photo"]);
    const document = posting({
      required: true,
      content: { "multipart/form-data": { schema, encoding: { photo: { contentType: "image/png, image/gif" } } } },
    });
    const { url } = await mockOfDocument(document);
    expect((await fetch(`${url}/a`, upload({ photo: new Blob(["x"]) }))).status).toBe(204);
    expect((await fetch(`${url}/a`, upload({ meta: "{}" }))).status).toBe(400);
    const [{ body, headers }] = (await verified(document, { status: 204 })).seen;
    const form = await new Response(body, { headers }).formData();
    expect([form.get("photo").type, form.get("meta")]).toEqual(["image/png", '{"a":1}']);
  });
});

test("Swagger 2: its base path, parameters, bodies and forms", async () => {
  const ids = {
    name: "ids",
    in: "query",
    required: true,
    ...list(INTEGER),
    collectionFormat: "pipes",
    "x-example": [1, 2],
  };
  const body = { name: "pet", in: "body", required: true, schema: { $ref: "#/definitions/Pet" } };
  const paths = {
    "/a": { get: { parameters: [ids], ...DONE }, post: { parameters: [body], ...DONE } },
    "/b": { post: { consumes: [FORM["Content-Type"]], parameters: [{ $ref: "#/parameters/Size" }], ...DONE } },
  };
  const Size = { name: "size", in: "formData", required: true, ...STRING, enum: ["S", "M"] };
  const document = swagger(paths, {
    host: "pets.example",
    basePath: "/v1",
    parameters: { Size },
    definitions: { Pet: object({ name: STRING }) },
  });
  const { seen } = await verified(document, { status: 204 });
  expect(seen.map(({ url, body }) => `${url} ${body}`)).toEqual(['/a {"name":"string"}', "/b size=S", "/a?ids=1%7C2 "]);
  expect(
    await asked(document, ["/v1/a?ids=3|4", ["/v1/a", post({ name: "a" })], ["/b", post("size=M", FORM)]]),
  ).toEqual([204, 204, 204]);
  expect(await asked(document, ["/v1/a?ids=3,4", ["/v1/a", post({})], ["/b", post("size=L", FORM)]])).toEqual([
    400, 400, 400,
  ]);
});

test("a refusal names what is wrong with an optional part, and not that it could be left out", async () => {
  const content = { ...json(object({ a: INTEGER, b: INTEGER })).content, "application/xml": {} };
  const parameters = [{ name: "n", in: "query", schema: { type: "boolean" } }];
  const { url } = await mockOfDocument(openapi({ "/a": { post: { parameters, requestBody: { content }, ...DONE } } }));
  const { text } = await call(url, "/a?n=1", post({ a: "x", b: "y" }));
  expect(text).toContain("queries.n: expected a value of type boolean");
  expect(text).toMatch(/\$.a: expected.*\$.b: expected/s);
});
