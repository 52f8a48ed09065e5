import { placeInCode } from "../json/place.js";
import { entriesOf, fromPlain, type Json } from "../json/value.js";
import type { RulesDefinition } from "../model/rule.js";
import { compileShape, type ShapeOptions } from "./compile.js";
import type { Shape } from "./shape.js";

const NOWHERE = placeInCode("", 1);

/** The shape of an example and its rules as a definition has them, for the readers and writers of other formats. */
export function shapeOfWritten(
  example: Json | undefined,
  written: RulesDefinition | undefined,
  options: Omit<ShapeOptions, "at"> = {},
): Shape {
  const rules = entriesOf(written ?? {}).map(([path, rule]) => ({ path, schema: fromPlain(rule), at: NOWHERE }));
  return compileShape(example, rules, { ...options, at: NOWHERE });
}
