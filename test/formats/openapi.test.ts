import { describe, expect, test } from "vitest";
import { report, start } from "../support/cli.js";
import { loading, post, statuses } from "../support/formats.js";
import { project } from "../support/project.js";
import { call, provider } from "../support/servers.js";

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
