import { ContractAssertion, ContractContainer } from "mocoz";
import { describe, expect, test } from "vitest";
import { parseJson } from "../../src/json/parse.js";
import type { JsonObject } from "../../src/json/value.js";
import { ajvTest } from "../../src/schema/ajv.js";
import { generatorFor } from "../../src/schema/generate/generator.js";
import { compileSchema, schemaViolations } from "../../src/schema/validate.js";
import { project } from "../support/project.js";
import { failingPaths, provider } from "../support/servers.js";

const schemaOf = (text: string): JsonObject => parseJson(text) as JsonObject;

/** The verdicts without ajv and with it, both for the value alone and for the value inside an array. */
function verdicts(schema: string, value: string): boolean[] {
  const forms = [
    [schema, value],
    [`{ "items": ${schema} }`, `[${value}]`],
  ];
  return [compileSchema, ajvTest].flatMap((compile) =>
    forms.map(([outer, data]) => compile(schemaOf(outer))(parseJson(data))),
  );
}

describe("numbers are exact decimals", () => {
  const rows = [
    ['{ "multipleOf": 0.01 }', "19.99", "19.995"],
    ['{ "multipleOf": 0.1 }', "0.3", "0.30000000000000004"],
    ['{ "multipleOf": 3 }', "9007199254740993", "9007199254740992"],
    ['{ "multipleOf": 1.5 }', "3e999999", "1e999999"],
    ['{ "maximum": 9007199254740992 }', "9007199254740992", "9007199254740993"],
    ['{ "minimum": 9007199254740993 }', "9007199254740993", "9007199254740992"],
    ['{ "exclusiveMinimum": 0 }', "1e-400", "-0.0"],
    ['{ "exclusiveMaximum": 1 }', "0.99999999999999999999", "1.0"],
    ['{ "type": "integer" }', "1e400", "9007199254740993.5"],
    ['{ "format": "int64" }', "9223372036854775807", "9223372036854775808"],
    ['{ "format": "int64" }', "-9223372036854775808", "-9223372036854775809"],
    ['{ "format": "int32" }', "2147483647.0", "2147483647.00000000001"],
    ['{ "enum": [9007199254740993] }', "9007199254740993.0", "9007199254740992"],
    ['{ "const": { "a": 9007199254740993 } }', '{ "a": 9007199254740993 }', '{ "a": 9007199254740992 }'],
    ['{ "uniqueItems": true }', "[9007199254740992, 9007199254740993]", "[1, 1.0]"],
  ];

  test.each(rows)("%s accepts %s and refuses %s", (schema, valid, invalid) => {
    expect([...verdicts(schema, valid), ...verdicts(schema, invalid)]).toEqual([
      true,
      true,
      true,
      true,
      false,
      false,
      false,
      false,
    ]);
  });

  test.each(rows)("verify: %s accepts %s and refuses %s", async (schema, valid, invalid) => {
    const file = `{ "request": { "uri": "/a" }, "response": { "json": { "n": 1 } }, "verify": { "match": { "$.n": ${schema} } } }`;
    const { contracts } = new ContractContainer("a.json", { cwd: project({ "a.json": file }) });
    const failing = async (value: string): Promise<string[]> => {
      const { url } = await provider({ headers: { "Content-Type": "application/json" }, body: `{"n":${value}}` });
      return failingPaths(new ContractAssertion(contracts).setBaseUrl(url).assertContract());
    };
    expect([await failing(valid), await failing(invalid)]).toEqual([[], ["$.n"]]);
  });

  test("a violation shows every digit of the bound", () => {
    expect(schemaViolations(schemaOf('{ "maximum": 9007199254740993 }'), 1e16)).toEqual([
      { path: [], wanted: "a value that must be <= 9007199254740993" },
    ]);
  });

  test.each([
    ['{ "type": "number", "minimum": 1.11, "maximum": 19.99, "multipleOf": 0.01 }', "1.11", "19.99"],
    [
      '{ "type": "integer", "exclusiveMinimum": 9007199254740992, "maximum": 9223372036854775807 }',
      "9007199254740993",
      "9223372036854775807",
    ],
  ])("the generator finds the edges of %s", (text, least, greatest) => {
    const schema = schemaOf(text);
    const generator = generatorFor(schema);
    expect([generator.sample(schema), ...generator.edges(schema).slice(0, 2)].map(String)).toEqual([
      least,
      least,
      greatest,
    ]);
  });
});

test.each([
  ["duration", ["PT0.060461574S", "P1DT2,5S", "P2W"], ["PT1.5H", "PT.5S", "PT", "P"]],
  [
    "date-time",
    ["2024-01-01T10:00:00Z", "2024-01-01 10:00:00+0530"],
    ["2024-01-01\n10:00:00Z", "2024-01-01\t10:00:00Z", "2024-01-01T10:00:00Z\n"],
  ],
  ["uuid", ["7D444840-9dc0-41d1-b245-5ffdce74fad2"], ["urn:uuid:7d444840-9dc0-41d1-b245-5ffdce74fad2"]],
  ["byte", ["", "YQ==", "YWI=", "YWJj"], ["not base64!\n", "YWJj\nYWJj", "YQ", "Y===", "-_-_"]],
])("the format %s", (format, valid, invalid) => {
  const verdictsOf = (text: string): boolean[] => verdicts(JSON.stringify({ format }), JSON.stringify(text));
  expect(valid.filter((text) => verdictsOf(text).includes(false))).toEqual([]);
  expect(invalid.filter((text) => verdictsOf(text).includes(true))).toEqual([]);
});

test.each([
  ["minContains of 0", { contains: { const: 1 }, minContains: 0, maxItems: 1 }, [2], [1, 2]],
  [
    "unevaluatedProperties beside an if without then",
    {
      if: { properties: { a: { const: 1 } }, required: ["a"] },
      else: { properties: { b: true } },
      unevaluatedProperties: false,
    },
    { a: 1 },
    { a: 2, b: 1 },
  ],
  [
    "unevaluatedItems beside anyOf",
    { anyOf: [{ items: { type: "string" } }, true], unevaluatedItems: { type: "boolean" } },
    ["a", "b"],
    ["a", false],
  ],
  [
    "patternProperties beside anyOf",
    {
      anyOf: [{ properties: { a: true }, required: ["a"] }],
      patternProperties: { "^b": true },
      unevaluatedProperties: false,
    },
    { a: 1, b: 1 },
    { b: 1 },
  ],
])("ajv is right about %s", (_, schema, valid, invalid) => {
  expect([valid, invalid].map((value) => compileSchema(schema)(value))).toEqual([true, false]);
});
