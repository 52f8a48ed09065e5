import { describe, expect, test } from "vitest";
import { report, start } from "../../support/cli.js";
import { loading, post, statuses } from "../../support/formats.js";
import { project, write } from "../../support/project.js";
import { call, provider } from "../../support/servers.js";
import { INTEGER, json, mockOfDocument, openapi, ref, STRING } from "./documents.js";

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
        ["/pets?shop=north", post({ name: "a" })],
        ["/pets", post({ name: "a" })],
        ["/pets?shop=north", post({ name: 1 })],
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
      ["POST /pets"],
      ["GET /pets/count", "$"],
      ["getPet 200 cat", "$.mother.name", "$.mother.id"],
      ["getPet"],
      ["getPet 404"],
    ]);
  });

  test("an example with a response of its own is not the usual request", async () => {
    const examples = { missing: { value: 404 } };
    const responses = { 200: json(INTEGER), 404: json(STRING, { examples: { missing: { value: "none" } } }) };
    const api = openapi({
      "/a/{id}": { get: { parameters: [{ name: "id", in: "path", schema: INTEGER, examples }], responses } },
    });
    const mock = await mockOfDocument(api);
    expect(await statuses(mock.url, [["/a/404"], ["/a/2"]])).toEqual([404, 200]);
    const { code, results } = await report(project({ "api.json": api }), [
      "verify",
      "api.json",
      "--base-url",
      mock.url,
    ]);
    expect([code, results.map(({ status }) => status)]).toEqual([0, ["passed", "passed"]]);
  });

  test("an operation that cannot be read spoils only itself, and a remote reference is not fetched", async () => {
    const { url, seen } = await provider({ body: {} });
    const answers = (schema) => ({ get: { responses: { 200: json(schema) } } });
    const paths = {
      "/fine": answers(INTEGER),
      "/gone": answers(ref("Gone")),
      "/remote": answers({ $ref: `${url}/a.json` }),
      "/file": answers({ $ref: "none.json" }),
      "/circle": answers(ref("Loop")),
      "/status": { get: { responses: { ok: {} } } },
    };
    const cwd = project({
      "api.json": openapi(paths, { components: { schemas: { Loop: { allOf: [ref("Loop")] } } } }),
    });
    const mock = await start(cwd, ["serve", "api.json"]);
    expect(
      await statuses(
        mock.url,
        Object.keys(paths).map((path) => [path]),
      ),
    ).toEqual([200, 400, 400, 400, 400, 400]);
    expect(mock.stderr).toContain("the reference #/components/schemas/Gone leads nowhere");
    expect(await report(cwd, ["verify", "api.json", "--base-url", mock.url])).toMatchObject({
      code: 1,
      passed: 1,
      failed: 5,
    });
    const { results } = await report(cwd, ["check", "api.json"]);
    expect(results.filter(({ severity }) => severity === "error").map(({ reason }) => reason)).toEqual(
      ["leads nowhere", "is not fetched", "none.json", "the schema Loop includes itself", '"ok" is not a status'].map(
        (text) => expect.stringContaining(text),
      ),
    );
    expect(seen).toEqual([]);
  });

  test("the responses that nothing brings about are one line of the report", async () => {
    const api = openapi({
      "/a": { get: { responses: { 200: {}, 401: {}, 404: {} } }, put: { responses: { 200: {}, 409: {} } } },
    });
    const { url } = await mockOfDocument(api);
    const { results } = await report(project({ "api.json": api }), ["verify", "api.json", "--base-url", url]);
    expect(results.map(({ description, status }) => `${status}: ${description}`)).toEqual([
      "passed: GET /a",
      "passed: PUT /a",
      "skipped: GET /a 401 and 2 more responses",
    ]);
  });

  test("the mock of a large document reads a schema when a request first needs it", async () => {
    const responses = { 200: json({ $ref: "late.json" }), 404: json({ const: "none" }) };
    const paths = Object.fromEntries(
      Array.from({ length: 150 }, (_, index) => [`/r${index}/{id}`, { get: { responses } }]),
    );
    const cwd = project({
      "contracts/api.json": openapi(paths, { servers: [{ url: "/v1" }] }),
      "contracts/own.json": { request: { uri: "/own" }, response: {} },
    });
    const { url } = await start(cwd, ["serve", "--no-watch"]);
    expect((await call(url, "/own")).status).toBe(200);
    write(cwd, { "contracts/late.json": { const: 7 } });
    expect((await call(url, "/v1/r9/1")).text).toBe("7");
    expect((await call(url, "/r9/1", { headers: { "X-Mocoz-State": "GET /r9/{id} 404" } })).text).toBe('"none"');
  });

  test("of operations that take the same request, the state header chooses", async () => {
    const answers = (operationId) => ({
      get: { operationId, responses: { 200: json({ const: operationId }), 404: {} } },
    });
    const api = openapi({ "/items/{id}": answers("file"), "/items/{name}#folder": answers("folder") });
    const { url } = await mockOfDocument(api);
    const asked = (state) => call(url, "/items/1", { headers: { "X-Mocoz-State": state } });
    expect([(await asked("-")).text, (await asked("folder")).text, (await asked("folder 404")).status]).toEqual([
      '"file"',
      '"folder"',
      404,
    ]);
    const cwd = project({ "api.json": api });
    expect(await report(cwd, ["verify", "api.json", "--base-url", url])).toMatchObject({ code: 0, passed: 2 });
    expect(await report(cwd, ["check", "api.json", "--strict"])).toMatchObject({ code: 0 });
  });

  test("paths that cannot be read are all named, and so is an unknown version", () => {
    expect(loading(openapi({ "/a": { $ref: "http://127.0.0.1:1/a.json" }, "/b": { $ref: "#/b" } }))).toThrow(
      /is not fetched.*leads nowhere/s,
    );
    expect(loading({ openapi: "4.0.0", paths: {} })).toThrow("This is version 4.0.0");
  });

  test("a reference is read from the file that it stands in", async () => {
    const files = {
      "paths/a.yaml": "get: { responses: { 200: { $ref: '../parts/all.yaml#/Ok' } } }",
      "parts/all.yaml":
        "Ok: { content: { application/json: { schema: { $ref: '#/a~1b%20c' } } } }\na/b c: { items: { $ref: '../api.json#/components/schemas/Id' } }",
    };
    const api = openapi({ "/a": { $ref: "paths/a.yaml" } }, { components: { schemas: { Id: { enum: [7] } } } });
    expect((await call((await mockOfDocument(api, files)).url, "/a")).text).toBe("[7]");
  });
});
