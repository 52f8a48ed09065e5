import { describe, expect, test } from "vitest";
import { canonicalJson } from "../../src/json/print.js";
import type { JsonObject } from "../../src/json/value.js";
import { FORMATS } from "../../src/schema/formats.js";
import { ValueGenerator } from "../../src/schema/generate/generator.js";
import { SchemaResolver } from "../../src/schema/resolver.js";
import { compileSchema } from "../../src/schema/validate.js";

const generator = (root: JsonObject, seed?: number): ValueGenerator =>
  new ValueGenerator(new SchemaResolver(root), { seed });

const order: JsonObject = {
  type: "object",
  required: ["id"],
  properties: {
    id: { type: "integer", minimum: 5, maximum: 500 },
    state: { enum: ["open", "paid"] },
    code: { type: "string", pattern: "^[A-Z]{2}\\d$" },
    day: { $ref: "#/$defs/day" },
  },
  $defs: { day: { type: "string", format: "date" } },
};

describe("the generator of values", () => {
  test("gives the most typical value without a seed", () => {
    expect(generator(order).sample(order)).toEqual({ id: 5, state: "open", code: "AB1", day: "2024-01-01" });
  });

  test("gives valid values that differ between seeds, and the same value for the same seed", () => {
    const samples = (): unknown[] => [1, 2, 3, 4, 5, 6].map((seed) => generator(order, seed).sample(order));
    expect(samples()).toEqual(samples());
    expect((samples() as JsonObject[]).filter(compileSchema(order))).toHaveLength(6);
    expect(new Set((samples() as JsonObject[]).map((each) => canonicalJson(each))).size).toBe(6);
  });

  test.each([...FORMATS].filter(([, { edges }]) => edges))(
    "has valid values for the format %s",
    (format, { edges }) => {
      const schema = { type: "string", format };
      const values = [generator(schema).sample(schema) ?? null, ...(edges ?? [])];
      expect(values.filter((value) => !compileSchema(schema)(value))).toEqual([]);
    },
  );
});
