import { type Json, objectFrom } from "../../json/value.js";
import { fits } from "../fits.js";
import { optionsOf, type Shape } from "../shape.js";
import { valuesOf } from "./of-schema.js";

const OF_TYPE = { null: null, boolean: true, number: 1, string: "other" };

const requiredOf = (shapes: readonly Shape[]): Json[] =>
  shapes.filter((shape) => !shape.optional).map((shape) => sampleOf(shape) ?? null);

function builtFrom(shape: Shape): (Json | undefined)[] {
  switch (shape.kind) {
    case "equal":
      return [shape.value];
    case "type":
      return [OF_TYPE[shape.type]];
    case "object": {
      const members = [...shape.members].filter(([, member]) => !member.optional);
      return [objectFrom(members.map(([key, member]) => [key, sampleOf(member) ?? null]))];
    }
    case "list":
      return [requiredOf(shape.items), [...shape.items, shape.rest].map((item) => sampleOf(item) ?? null)];
    case "bag":
      return [requiredOf(shape.items)];
    case "either":
    case "when":
      return optionsOf(shape).map(sampleOf);
    default:
      return [OF_TYPE.string];
  }
}

/** Generates a few values that match a shape, without using its example. It may find none. */
export const madeUpFor = (shape: Shape): Json[] =>
  [...shape.schemas.flatMap(({ schema }) => valuesOf(schema, schema)), ...builtFrom(shape)].filter(
    (value): value is Json => value !== undefined && fits(shape, value),
  );

/** One value that matches a shape: its example, or a generated value if the example is missing or breaks the rules. */
export const sampleOf = (shape: Shape): Json | undefined =>
  shape.example !== undefined && fits(shape, shape.example) ? shape.example : madeUpFor(shape)[0];
