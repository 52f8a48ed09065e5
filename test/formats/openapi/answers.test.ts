import { describe, expect, test } from "vitest";
import { mocoz, report } from "../../support/cli.js";
import { project } from "../../support/project.js";
import { call, provider } from "../../support/servers.js";
import { INTEGER, json, mockOfDocument, object, openapi, ref, STRING, swagger, verified } from "./documents.js";

const giving = (responses, more) => openapi({ "/a": { get: { responses } } }, more);
const answerOf = async (document, init, files) => call((await mockOfDocument(document, files)).url, "/a", init);

describe("statuses", () => {
  test.each([
    [{ "2XX": {} }, 200, 204, 404],
    [{ 200: {}, 201: {}, 404: {} }, 200, 201, 404],
    [{ 100: {}, 201: {} }, 201, 201, 200],
    [{ 404: {}, default: {} }, 200, 202, 404],
    [{ 302: {}, default: {} }, 302, 302, 500],
    [{ 304: {}, default: {} }, 200, 201, 304],
    [{ 301: {}, 302: {} }, 301, 302, 200],
    [{ 200: {}, default: {} }, 200, 200, 201],
    [undefined, 200, 204, 500],
  ])("%j is served as %i, and a provider may send %i but not %i", async (responses, mocked, right, wrong) => {
    expect((await answerOf(giving(responses))).status).toBe(mocked);
    expect((await verified(giving(responses), { status: right })).failing).toEqual([]);
    expect((await verified(giving(responses), { status: wrong })).failing).toEqual(["status"]);
  });

  test("each success has its own schema, and a named status outranks its range", async () => {
    const document = giving({
      "2XX": json(object({ a: INTEGER })),
      202: json(object({ job: STRING })),
      204: json(STRING),
    });
    const failing = async (status, body, more?) => (await verified(document, { status, body, ...more })).failing;
    expect([await failing(200, { a: 1 }), await failing(201, { a: 1 }), await failing(202, { job: "j" })]).toEqual([
      [],
      [],
      [],
    ]);
    expect([await failing(202, { a: 1 }), await failing(201, { job: "j" })]).toEqual([["$.job"], ["$.a"]]);
    expect(await failing(204, undefined, { headers: {} })).toEqual([]);
  });

  test("an operation with only a 1xx response does not hang a client", async () => {
    expect((await answerOf(giving({ 101: {} }))).status).toBe(200);
  });

  test("a class is a state with a status that has no response of its own", async () => {
    const headers = { "X-Mocoz-State": "GET /a 4XX" };
    expect((await answerOf(giving({ 200: {}, 400: {}, "4XX": {} }), { headers })).status).toBe(401);
  });
});

describe("examples", () => {
  test.each([
    ["JSON in a string", json(object({ a: INTEGER }), { example: '{ "a": 5 }' }), '{"a":5}'],
    ["JSON in a string, with no schema", json(undefined, { examples: { one: { value: "[1]" } } }), "[1]"],
    ["a string that is one", json(STRING, { example: "[1]" }), '"[1]"'],
    ["a schema in Swagger's place", { schema: object({ a: INTEGER }) }, '{"a":1}'],
    ["null", json({ ...STRING, nullable: true }, { example: null }), "null"],
    ["a key named $ref", json(undefined, { example: { $ref: "#/none" } }), '{"$ref":"#/none"}'],
    ["a file", json(object({ a: INTEGER }), { examples: { one: { externalValue: "one.json" } } }), '{"a":9}'],
    [
      "a URL, which is not fetched",
      json(INTEGER, { examples: { one: { externalValue: "http://127.0.0.1:1/a" } } }),
      "1",
    ],
    ["text with its spaces", { content: { "text/csv": { example: "a,b\n" } } }, "a,b\n"],
  ])("%s", async (_, response, text) => {
    expect((await answerOf(giving({ 200: response }), {}, { "one.json": { a: 9 } })).text).toBe(text);
  });

  test("Swagger 2: a reference by the bare name", async () => {
    const document = swagger(
      { "/a": { get: { responses: { 200: { schema: { $ref: "Id" } } } } } },
      { definitions: { Id: { enum: [7] } } },
    );
    expect((await answerOf(document)).text).toBe("7");
  });

  test("3.2: more methods, and dataValue", async () => {
    const operation = { responses: { 200: json(INTEGER, { examples: { one: { dataValue: 7 } } }) } };
    const { url } = await mockOfDocument(
      openapi({ "/a": { additionalOperations: { COPY: operation } } }, { openapi: "3.2.0" }),
    );
    expect((await call(url, "/a", { method: "COPY" })).text).toBe("7");
  });

  test("Swagger 2: an operation's produces wins, with its example and headers", async () => {
    const response = {
      schema: STRING,
      examples: { "text/csv": "a,b" },
      headers: { "X-Total": { ...INTEGER, minimum: 3 } },
    };
    const document = swagger(
      { "/a": { get: { produces: ["text/csv"], responses: { 200: response } } } },
      { produces: ["application/json"] },
    );
    expect(await answerOf(document)).toMatchObject({
      text: "a,b",
      headers: { "content-type": "text/csv", "x-total": "3" },
    });
  });
});

describe("media types and headers", () => {
  test("Swagger's file may be any bytes", async () => {
    const document = swagger({ "/a": { get: { responses: { 200: { schema: { type: "file" } } } } } });
    expect((await answerOf(document)).headers["content-type"]).toBe("application/octet-stream");
    expect(
      (await verified(document, { headers: { "Content-Type": "application/pdf" }, body: "%PDF" })).failing,
    ).toEqual([]);
  });

  test("JSON is the usual answer, and XML goes to a client that asks for it", async () => {
    const tags = { type: "array", xml: { wrapped: true }, items: { ...STRING, xml: { name: "tag" } } };
    const Pet = object({ id: { ...INTEGER, xml: { attribute: true } }, tags });
    const content = { "application/xml": { schema: ref("Pet") }, ...json(ref("Pet")).content };
    const document = giving({ 200: { content } }, { components: { schemas: { Pet } } });
    expect((await answerOf(document)).json()).toEqual({ id: 1, tags: ["string"] });
    expect((await answerOf(document, { headers: { Accept: "application/xml" } })).text).toBe(
      '<Pet id="1"><tags><tag>string</tag></tags></Pet>',
    );
    expect((await verified(document, { body: { id: 2, tags: [] } })).seen[0].headers.accept).toBe("application/json");
  });

  test.each([
    ["*/*", object({ a: INTEGER }), ["application/hal+json", { a: 2 }], ["application/json", { a: "2" }]],
    ["image/*", { ...STRING, format: "binary" }, ["image/gif", Buffer.from([71, 0, 255])], ["text/html", "<p>"]],
    ["text/plain", INTEGER, ["text/plain; charset=utf-8", "12"], ["text/plain", "many"]],
    ["application/xml", object({ a: INTEGER }), ["application/xml", "<other><a>5</a></other>"], ["text/html", "<p>"]],
    [
      "text/event-stream",
      object({ a: INTEGER }),
      ["text/event-stream", "data: 1\n\ndata: 2\n\n"],
      ["text/html", "<p>"],
    ],
    ["application/json;charset=UTF-8", INTEGER, ["application/json", "1"], ["text/plain", "1"]],
    ["application/json", undefined, ["application/json", [1]], ["application/json", "<p>"]],
  ])("%s takes any fitting body", async (type, schema, right, wrong) => {
    const failing = async ([sent, body]) =>
      (
        await verified(giving({ 200: { content: { [type]: { schema } } } }), {
          headers: { "Content-Type": sent },
          body,
        })
      ).failing;
    expect(await failing(right)).toEqual([]);
    expect(await failing(wrong)).not.toEqual([]);
  });

  test.each([
    ["application/xml;q=0.5, text/csv", "text/csv"],
    ["text/*", "text/csv"],
    ["application/json;q=0, */*", "application/xml"],
    ["text/html, application/xml;q=0.9, */*;q=0.8", "application/xml"],
    ["application/json, text/csv, */*", "application/json"],
    ["application/json; version=2", "application/json; version=2"],
    ["image/png", "application/json"],
  ])("Accept: %s gets %s", async (Accept, type) => {
    const types = ["application/json", "application/xml", "text/csv", "application/json; version=2"];
    const document = giving({ 200: { content: Object.fromEntries(types.map((each) => [each, { schema: STRING }])) } });
    expect((await answerOf(document, { headers: { Accept } })).headers["content-type"]).toBe(type);
  });

  test("a response's Content-Type chooses its schema", async () => {
    const content = {
      "application/json; version=1": { schema: INTEGER },
      "application/json; version=2": { schema: STRING },
    };
    const failing = async (version, body) =>
      (
        await verified(giving({ 200: { content } }), {
          headers: { "Content-Type": `application/json; version=${version}` },
          body,
        })
      ).failing;
    expect([await failing(1, "1"), await failing(2, '"a"'), await failing(2, "1")]).toEqual([[], [], ["$"]]);
  });

  test("content with no schema demands no shape", async () => {
    expect((await verified(giving({ 200: json(undefined, { example: { a: 1 } }) }), { body: [true] })).failing).toEqual(
      [],
    );
    const html = { headers: { "Content-Type": "text/html" }, body: "<p>" };
    expect((await verified(giving({ 200: { content: { "*/*": {} } } }), html)).failing).toEqual([]);
  });

  test("a header is decoded by its style, on one line or two", async () => {
    const headers = {
      "X-Ids": { schema: { type: "array", items: INTEGER, maxItems: 2 } },
      "X-Page": { explode: true, schema: object({ n: INTEGER }) },
    };
    const failing = async (sent) => (await verified(giving({ 200: { headers } }), { headers: sent })).failing;
    expect([await failing({ "X-Ids": "1, 2", "X-Page": "n=1" }), await failing({ "X-Ids": ["1", "2"] })]).toEqual([
      [],
      [],
    ]);
    expect(await failing({ "X-Ids": ["1", "2, 3"], "X-Page": "n=x" })).toEqual(["headers.X-Ids", "headers.X-Page.n"]);
  });

  test("a header must fit its schema, and be there if it is required", async () => {
    const headers = {
      "X-Left": { required: true, schema: { ...INTEGER, minimum: 0 } },
      Location: { schema: { ...STRING, pattern: "^/" }, example: "/pets/{id}" },
      "Content-Encoding": { example: "br" },
    };
    const document = giving({ 200: { headers } });
    const answer = await answerOf(document);
    expect([answer.headers["x-left"], answer.headers.location, answer.headers["content-encoding"]]).toEqual([
      "1",
      "/pets/id",
      undefined,
    ]);
    const failing = async (sent) => (await verified(document, { headers: sent })).failing;
    expect(await failing({ "X-Left": "40" })).toEqual([]);
    expect(await failing({ Location: "/a" })).toEqual(["headers.X-Left"]);
    expect(await failing({ "X-Left": "-1", Location: "a" })).toEqual(["headers.X-Left", "headers.Location"]);
  });
});

test.each(["application/xml", "text/event-stream"])(
  "verify warns that %s is not held against its schema",
  async (type) => {
    const content = { [type]: { schema: object({ a: INTEGER }) } };
    const cwd = project({ "api.json": openapi({ "/a": { get: { responses: { 200: { content } } } } }) });
    const { url } = await provider({ headers: { "Content-Type": type }, body: "<b/>" });
    expect(await mocoz(cwd, ["verify", "api.json", "--base-url", url])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(`came as ${type}, and its content went unchecked`),
    });
  },
);

describe("a discriminator whose parent does not list its children", () => {
  const schemas = {
    Pet: {
      ...object({ kind: STRING }),
      discriminator: { propertyName: "kind", mapping: { dog: "#/components/schemas/Dog" } },
    },
    Cat: { allOf: [ref("Pet"), object({ lives: INTEGER })] },
    Kitten: { allOf: [ref("Cat"), object({ weeks: INTEGER })] },
    Dog: { allOf: [ref("Pet"), object({ bark: STRING })] },
  };
  const giving200 = (schema) => giving({ 200: json(schema) }, { components: { schemas } });

  test.each([
    ["the parent itself", ref("Pet"), { kind: "Pet" }, []],
    ["a child by its name", ref("Pet"), { kind: "Cat", lives: "nine" }, ["$.lives"]],
    ["a child by its mapping", ref("Pet"), { kind: "dog" }, ["$.bark"]],
    ["a grandchild", ref("Cat"), { kind: "Kitten", lives: 9 }, ["$.weeks"]],
    ["a child behind a wrapper", { allOf: [ref("Pet")], nullable: true }, { kind: "Cat" }, ["$.lives"]],
    ["no child for an unknown value", ref("Pet"), { kind: "Bird" }, ["$.kind"]],
  ])("chooses %s", async (_, schema, body, paths) => {
    expect((await verified(giving200(schema), { body })).failing).toEqual(paths);
  });

  test("the mock sends a child", async () => {
    expect((await answerOf(giving200(ref("Pet")))).json()).toEqual({ kind: "dog", bark: "string" });
  });
});

test("a failure and a writeOnly warning point at the schema's own line, in whichever file", async () => {
  const user = "type: object\nproperties:\n  age: { type: integer }\n  password: { type: string, writeOnly: true }\n";
  const document = giving({ 200: json({ type: "array", items: { $ref: "user.yaml" } }) });
  const { url } = await provider({
    headers: { "Content-Type": "application/json" },
    body: [{ age: "old", password: "hunter2" }],
  });
  const { results } = await report(project({ "api.json": document, "user.yaml": user }), [
    "verify",
    "api.json",
    "--base-url",
    url,
  ]);
  expect(results[0].mismatches).toMatchObject([{ path: "$[0].age", file: "user.yaml", line: 3 }]);
  expect(results[0].warnings).toMatchObject([{ path: "$[0].password", file: "user.yaml", line: 4 }]);
  expect(JSON.stringify(results)).not.toContain("hunter2");
});
