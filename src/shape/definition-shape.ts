import { placeInCode } from "../json/place.js";
import { entriesOf, fromPlain, type Json } from "../json/value.js";
import type { RulesDefinition } from "../model/rule.js";
import { compileShape, type ShapeOptions } from "./compile.js";
import type { Shape } from "./shape.js";

const NOWHERE = placeInCode("", 1);

/**
 * Compiles an example and rules in their JSON form, without source positions. The converters of other formats use it.
 */
export function definitionShape(
  example: Json | undefined,
  written: RulesDefinition | undefined,
  options: Omit<ShapeOptions, "at"> = {},
): Shape {
  const rules = entriesOf(written ?? {}).map(([path, rule]) => ({ path, schema: fromPlain(rule), at: NOWHERE }));
  return compileShape(example, rules, { ...options, at: NOWHERE });
}
