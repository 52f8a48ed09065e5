import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { describe, expect, test } from "vitest";
import { report } from "../../support/cli.js";
import { project } from "../../support/project.js";
import { call } from "../../support/servers.js";
import { answering, INTEGER, mockOfDocument, object, ref, STRING, verified } from "./documents.js";

const sampleOf = async (...args) => (await call((await mockOfDocument(answering(...args))).url, "/a")).json();
const failing = async (document, body) => (await verified(document, { body: JSON.stringify(body) })).failing;

describe("a sample fits its schema, as ajv reads it", () => {
  const schemas = {
    Node: object({ name: STRING, children: { type: "array", items: ref("Node") }, parent: ref("Node") }, [
      "name",
      "children",
    ]),
    Chain: object({ next: { anyOf: [ref("Chain"), { type: "null" }] } }),
  };

  test.each([
    ["a pattern", { type: "string", pattern: "^[A-Z]{2}-\\d{4,}$" }],
    ["a pattern and a length", { type: "string", pattern: "^[a-f]+$", minLength: 12, maxLength: 12 }],
    ["a pattern with plain braces", { type: "string", pattern: "^{[a-z]+}$" }],
    ["a pattern that looks ahead", { type: "string", pattern: "^(?=.*\\d)(?=.*[A-Z])\\w{8,}$" }],
    [
      "formats",
      object(
        Object.fromEntries(
          ["date", "date-time", "time", "uuid", "email", "uri", "ipv6", "byte"].map((format) => [
            format,
            { type: "string", format },
          ]),
        ),
      ),
    ],
    ["a short address", { type: "string", format: "email", maxLength: 10 }],
    ["bounds and a step", { type: "integer", exclusiveMinimum: 20, maximum: 28, multipleOf: 7 }],
    ["bounds with no whole number between them", { type: "number", exclusiveMinimum: 0, exclusiveMaximum: 0.01 }],
    ["a negative bound", { type: "integer", maximum: -5 }],
    [
      "an example that does not fit",
      object({ id: { type: "integer", example: "7" }, size: { enum: ["S"], default: "M" } }),
    ],
    ["items that differ", { type: "array", minItems: 3, uniqueItems: true, items: object({ id: INTEGER }) }],
    ["a tuple", { type: "array", prefixItems: [INTEGER, STRING], items: false, minItems: 2 }],
    ["contains", { type: "array", items: INTEGER, contains: { minimum: 50 } }],
    [
      "a map",
      { type: "object", minProperties: 2, propertyNames: { pattern: "^x-[a-z]$" }, additionalProperties: INTEGER },
    ],
    ["allOf", { allOf: [object({ a: { type: "integer", minimum: 5 } }), object({ a: { multipleOf: 4 }, b: STRING })] }],
    [
      "oneOf by what is required",
      { ...object({ a: STRING, b: STRING }, []), oneOf: [{ required: ["a"] }, { required: ["b"] }] },
    ],
    ["oneOf of open objects", { oneOf: [object({ a: STRING }, []), object({ b: STRING }, [])] }],
    ["oneOf of numbers", { oneOf: [INTEGER, { type: "number" }] }],
    ["not", { enum: ["a", "b"], not: { const: "a" } }],
    [
      "a condition",
      JSON.parse(
        '{"properties":{"a":{"type":"integer"}},"required":["a"],"if":{"required":["a"]},"then":{"required":["z"]}}',
      ),
    ],
    ["a tree", ref("Node")],
    ["a required circle with a way out", ref("Chain")],
  ])("%s", async (_, schema) => {
    const ajv = addFormats(new Ajv2020({ strict: false, unicodeRegExp: false }));
    const validate = ajv.compile({ ...schema, components: { schemas } });
    validate(await sampleOf(schema, schemas, "3.1.0"));
    expect(validate.errors).toBeNull();
  });

  test("it has the optional properties and their examples, but none that is only written", async () => {
    const schema = object(
      {
        id: { ...INTEGER, example: 7 },
        tags: { type: "array", items: { ...STRING, default: "new" } },
        password: { ...STRING, writeOnly: true },
      },
      ["password"],
    );
    expect(await sampleOf(schema)).toEqual({ id: 7, tags: ["new"] });
  });

  test("a property for which nothing fits does not take the others with it", async () => {
    const schema = object({ day: { ...STRING, format: "date", pattern: "^x$" }, id: INTEGER });
    expect(await sampleOf(schema)).toEqual({ day: "2024-01-01", id: 1 });
  });

  test("a circle with no way out gives an empty object, and check names what it lacks", async () => {
    const schemas = { A: object({ a: ref("A"), b: ref("A") }) };
    expect(await sampleOf(ref("A"), schemas)).toEqual({});
    const { code, results } = await report(project({ "api.json": answering(ref("A"), schemas) }), [
      "check",
      "api.json",
    ]);
    expect([code, results[0].mismatches.map(({ path }) => path)]).toEqual([1, ["$.a", "$.b"]]);
  });

  test("schemas that all refer to each other give a small one", async () => {
    const names = Array.from({ length: 30 }, (_, index) => `S${index}`);
    const all = object(Object.fromEntries(names.map((name) => [name, ref(name)])), []);
    const sample = await sampleOf(ref("S0"), Object.fromEntries(names.map((name) => [name, all])));
    expect(Object.keys(sample)).toEqual(names);
    expect(JSON.stringify(sample).length).toBeLessThan(20_000);
  });
});

describe("a schema decides what a provider may answer", () => {
  test.each([
    ["nullable", { ...STRING, enum: ["a"], nullable: true }, null, "b"],
    ["nullable beside a reference", { ...ref("Id"), nullable: true }, null, "1"],
    ["Swagger's x-nullable", { ...INTEGER, "x-nullable": true }, null, "1"],
    ["a bound with a flag", { ...INTEGER, minimum: 1, exclusiveMinimum: true }, 2, 1],
    ["keywords beside a reference, which 3.0 ignores", { ...ref("Id"), maximum: 1 }, 2, "2"],
    ["no type, as JSON Schema means it", { minLength: 2 }, 5, "a"],
    ["a list as items", { type: "array", items: [INTEGER] }, [1, "a"], ["a"]],
    ["oneOf", { oneOf: [INTEGER, { type: "number" }] }, 1.5, 1],
    [
      "oneOf with branches that differ only in notes",
      {
        oneOf: [
          { ...STRING, default: "a" },
          { ...STRING, default: "b" },
        ],
      },
      "a",
      1,
    ],
    ["a slip: a name that is required twice", object({ a: STRING }, ["a", "a"]), { a: "x" }, {}],
    ["a slip: required as a flag", object({ a: { ...STRING, required: true } }, []), {}, { a: 1 }],
    ["a slip: numbers in an enum of strings", { ...STRING, enum: [1, 2] }, "2", "3"],
    ["a slip: the items' enum on the list", { type: "array", items: STRING, enum: ["a"] }, ["a"], ["b"]],
    ["a slip: a bound as text", { type: "Integer", maximum: "5" }, 5, 6],
  ])("%s", async (_, schema, right, wrong) => {
    const document = answering(object({ v: schema }), { Id: INTEGER });
    expect(await failing(document, { v: right })).toEqual([]);
    expect((await failing(document, { v: wrong }))[0]).toMatch(/^\$\.v/);
  });

  test("a fault inside a nullable schema is named at its own place", async () => {
    const document = answering(object({ owner: { nullable: true, allOf: [ref("Owner"), object({ age: INTEGER })] } }), {
      Owner: object({ name: STRING }),
    });
    expect(await failing(document, { owner: { name: 1, age: "2" } })).toEqual(["$.owner.name", "$.owner.age"]);
  });

  test("a discriminator chooses the branch, also where the children include their parent", async () => {
    const pet = { ...object({ kind: STRING }), oneOf: [ref("Cat"), ref("Dog")] };
    const document = answering(ref("Pet"), {
      Pet: { ...pet, discriminator: { propertyName: "kind", mapping: { cat: "#/components/schemas/Cat" } } },
      Cat: { allOf: [ref("Pet"), object({ lives: INTEGER })] },
      Dog: { allOf: [ref("Pet"), object({ bark: STRING }, [])] },
    });
    expect((await call((await mockOfDocument(document)).url, "/a")).json()).toEqual({ kind: "cat", lives: 1 });
    expect(await failing(document, { kind: "cat", lives: 9 })).toEqual([]);
    expect(await failing(document, { kind: "Dog" })).toEqual([]);
    expect(await failing(document, { kind: "cat" })).not.toEqual([]);
  });

  test("in 3.1 a reference may name an anchor or an $id, and has keywords beside it", async () => {
    const schemas = { A: { $anchor: "count", ...INTEGER }, B: { $id: "https://pets.example/name", ...STRING } };
    const document = answering(
      object({ a: { $ref: "#count", maximum: 3 }, b: { $ref: "https://pets.example/name" } }),
      schemas,
      "3.1.0",
    );
    expect(await failing(document, { a: 4, b: 1 })).toEqual(["$.a", "$.b"]);
  });

  test("$recursiveRef leads to the anchor around it", async () => {
    const Filter = { $recursiveAnchor: true, ...object({ n: INTEGER, inner: { $recursiveRef: "#" } }, []) };
    expect(await failing(answering(ref("Filter"), { Filter }, "3.1.0"), { inner: { n: "1" } })).toEqual(["$.inner.n"]);
  });

  test("a keyword that cannot be mended gets a warning at its place, and the rest is checked", async () => {
    const document = answering(object({ a: { type: "text" }, b: { ...STRING, pattern: "(" } }));
    const { results } = await report(project({ "api.json": document }), ["check", "api.json"]);
    expect(results.filter(({ severity }) => severity).map(({ reason, line }) => [reason, line])).toEqual([
      ['"text" is no valid "type", so it is not checked.', 18],
      ['"(" is no valid "pattern", so it is not checked.', 22],
    ]);
    expect(await failing(document, { a: 1, b: 1 })).toEqual(["$.b"]);
  });
});
