import { expect, test } from "vitest";
import { diffContracts } from "../../src/gate/diff.js";
import { loadContracts } from "../../src/load/load.js";
import { ContractLoadError } from "../../src/util/errors.js";
import { seeded } from "../../src/util/random.js";
import { INTEGER, json, object, openapi, ref, STRING, swagger } from "../formats/openapi/documents.js";
import { project, write } from "../support/project.js";
import { confirmSafe, listSites, mutate } from "./document-mutations.js";

const list = (items, more?) => ({ type: "array", items, ...more });
const query = (name, schema, more?) => ({ name, in: "query", schema, ...more });
const hook = { post: { requestBody: json(object({ id: INTEGER })), responses: { 200: {} } } };

const SHOP = openapi(
  {
    "/pets": {
      get: {
        parameters: [
          query("limit", { ...INTEGER, format: "int32", minimum: 1, maximum: 100, default: 20 }),
          query("tags", list({ ...STRING, enum: ["a", "b"] }, { maxItems: 3 }), {
            explode: false,
            style: "pipeDelimited",
          }),
          query("by", object({ age: { type: "number", maximum: 9.5 } }, []), { style: "deepObject", explode: true }),
          { name: "X-Shop", in: "header", required: true, schema: { ...STRING, pattern: "^[a-z]+$" } },
          { name: "session", in: "cookie", allowEmptyValue: true, schema: { ...STRING, minLength: 2 } },
        ],
        responses: {
          200: {
            headers: {
              "X-Total": { required: true, schema: { ...INTEGER, minimum: 0 } },
              "X-Next": { required: false, schema: STRING },
            },
            content: { "application/json": { schema: list(ref("Pet")) }, "application/xml": { schema: ref("Page") } },
            links: { first: { operationRef: "#/paths/~1pets/get", parameters: { limit: 1 } } },
          },
          "4XX": json(ref("Problem")),
        },
      },
      post: {
        security: [{ oauth: ["read", "write"] }, { key: [], token: [] }],
        requestBody: {
          required: true,
          content: {
            "application/json": { schema: ref("NewPet") },
            "application/x-www-form-urlencoded": {
              schema: object({ name: STRING, tags: list(STRING) }, ["name"]),
              encoding: { tags: { explode: false } },
            },
          },
        },
        callbacks: { adopted: { "{$request.body#/url}": hook } },
        responses: { 201: json(ref("Owner")), 202: {}, 404: json(ref("Problem")), default: json(STRING) },
      },
    },
    "/owners/{id}": {
      parameters: [{ name: "id", in: "path", required: true, schema: { ...STRING, format: "uuid" } }],
      put: { requestBody: { content: { "application/*+json": { schema: ref("Owner") } } }, responses: { "2XX": {} } },
    },
  },
  {
    servers: [{ url: "https://shop.example/{version}", variables: { version: { default: "v1", enum: ["v1", "v2"] } } }],
    security: [{ key: [] }],
    webhooks: { sold: hook },
    components: {
      securitySchemes: {
        key: { type: "apiKey", in: "header", name: "X-Key" },
        token: { type: "http", scheme: "bearer" },
        oauth: {
          type: "oauth2",
          flows: { clientCredentials: { tokenUrl: "https://auth.example/token", scopes: { read: "", write: "" } } },
        },
      },
      schemas: {
        Pet: {
          ...object({ kind: STRING, state: { ...STRING, enum: ["new", "sold"] }, mother: ref("Pet") }, ["kind"]),
          discriminator: { propertyName: "kind", mapping: { cat: "#/components/schemas/Cat" } },
        },
        Cat: { allOf: [ref("Pet"), object({ lives: { ...INTEGER, minimum: 1, maximum: 9 } })] },
        NewPet: {
          ...object(
            {
              name: { ...STRING, maxLength: 20 },
              price: { anyOf: [{ ...INTEGER, multipleOf: 5 }, STRING] },
              note: { ...STRING, nullable: true },
            },
            ["name"],
          ),
          additionalProperties: false,
        },
        Owner: object({
          id: { ...INTEGER, readOnly: true },
          secret: { ...STRING, minLength: 8, writeOnly: true },
          phones: list(STRING, { minItems: 1, uniqueItems: true }),
        }),
        Page: { ...object({ size: { ...INTEGER, xml: { attribute: true } } }), xml: { name: "page" } },
        Problem: object({ title: { ...STRING, format: "plain" }, status: INTEGER }, ["title"]),
        Unused: object({ a: STRING }),
      },
    },
  },
);

const LEGACY = swagger(
  {
    "/pets": {
      post: {
        consumes: ["application/x-www-form-urlencoded"],
        parameters: [
          { name: "Authorization", in: "header", required: true, ...STRING },
          { name: "ids", in: "query", ...list(INTEGER), collectionFormat: "pipes" },
          { name: "size", in: "formData", required: true, ...STRING, enum: ["S", "M"], default: "S" },
        ],
        responses: { 200: { schema: { $ref: "#/definitions/Pet" }, headers: { "X-Job": { ...INTEGER, maximum: 9 } } } },
      },
      put: {
        parameters: [{ name: "pet", in: "body", required: true, schema: object({ name: STRING }) }],
        responses: { 204: {} },
      },
    },
  },
  {
    basePath: "/v1",
    produces: ["text/plain", "application/json"],
    definitions: { Pet: object({ name: { ...STRING, "x-nullable": true } }) },
  },
);

test.each([
  ["OpenAPI 3", SHOP, 450],
  ["Swagger 2", LEGACY, 150],
])(
  "%s: diff --strict closes for any one change, or an independent check confirms that it is safe",
  (_, written, runs) => {
    const document = JSON.parse(JSON.stringify(written));
    const cwd = project({ "old.json": document });
    const old = loadContracts("old.json", { cwd });
    const closes = (changed): boolean => {
      write(cwd, { "new.json": changed });
      try {
        return diffContracts(old, loadContracts("new.json", { cwd })).findings.some(
          ({ severity }) => severity !== "note",
        );
      } catch (error) {
        if (error instanceof ContractLoadError) return true;
        throw error;
      }
    };
    expect(closes(document)).toBe(false);
    const random = seeded(Number(process.env.SEED ?? 19));
    const sites = listSites(document);
    const passed = Array.from({ length: runs }, () => sites[random(sites.length)])
      .map((path) => ({ path, changed: mutate(document, path, random) }))
      .filter(({ changed }) => !closes(changed));
    const unconfirmed = passed.filter(({ path, changed }) => confirmSafe(document, changed, path) === undefined);
    const describe = ({ path, changed }) =>
      `${path.join(" ")} = ${JSON.stringify(path.reduce((value, key) => value?.[key], changed))}`;
    expect([...new Set(unconfirmed.map(describe))]).toEqual([]);
    // A gate that closed for everything would pass the above.
    expect(passed.length).toBeGreaterThan(runs / 12);
  },
  60_000,
);
