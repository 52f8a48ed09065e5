import { type Json, objectFrom } from "../../json/value.js";
import { generatorFor } from "../../schema/generate/generator.js";
import { matchesShape } from "../matcher.js";
import { alternativesOf, type Shape } from "../shape.js";

const VALUE_BY_TYPE = { null: null, boolean: true, number: 1, string: "other" };

const requiredSamples = (shapes: readonly Shape[]): Json[] =>
  shapes.filter((shape) => !shape.optional).map((shape) => sampleValue(shape) ?? null);

function buildCandidates(shape: Shape): (Json | undefined)[] {
  switch (shape.kind) {
    case "equal":
      return [shape.value];
    case "type":
      return [VALUE_BY_TYPE[shape.type]];
    case "object": {
      const members = [...shape.members].filter(([, member]) => !member.optional);
      return [objectFrom(members.map(([key, member]) => [key, sampleValue(member) ?? null]))];
    }
    case "list":
      return [requiredSamples(shape.items), [...shape.items, shape.rest].map((item) => sampleValue(item) ?? null)];
    case "bag":
      return [requiredSamples(shape.items)];
    case "either":
    case "when":
      return alternativesOf(shape).map(sampleValue);
    default:
      return [VALUE_BY_TYPE.string];
  }
}

/** Generates a few values that match a shape, without using its example. It may find none. */
export const generateValues = (shape: Shape): Json[] =>
  [...shape.schemas.flatMap(({ schema }) => generatorFor(schema).edges(schema)), ...buildCandidates(shape)].filter(
    (value): value is Json => value !== undefined && matchesShape(shape, value),
  );

/** One value that matches a shape: its example, or a generated value if the example is missing or breaks the rules. */
export const sampleValue = (shape: Shape): Json | undefined =>
  shape.example !== undefined && matchesShape(shape, shape.example) ? shape.example : generateValues(shape)[0];
