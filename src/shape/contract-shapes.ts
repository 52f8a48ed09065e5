import { placeInCode } from "../json/place.js";
import { entriesOf, fromPlain, type Json } from "../json/value.js";
import type { JsonCondition } from "../model/condition.js";
import type { Contract } from "../model/contract.js";
import type { Rule, RulesDefinition } from "../model/rule.js";
import { compileShape, type ShapeOptions } from "./compile.js";
import { parseRuleTerms } from "./rule-terms.js";
import type { Shape } from "./shape.js";

/** The rules for a contract's response body. Each captured value gets an implicit `like`, unless it has a schema. */
export function responseRules({ verify: { match, capture } }: Contract): readonly Rule[] {
  if (capture.length === 0) return match;
  const hasSchema = (path: string): boolean =>
    match.some((rule) => rule.path === path && parseRuleTerms(rule.schema).schemas.length > 0);
  const unruled = capture.filter(({ path }) => !hasSchema(path));
  return [...match, ...unruled.map(({ path, at }) => ({ path, schema: "like", at }))];
}

/** The shape of a contract's response body. The contract's own `necessity` wins over `extraKeys`. */
export const responseShape = (contract: Contract, example: Json | undefined, options: ShapeOptions): Shape =>
  compileShape(example, responseRules(contract), {
    ...options,
    extraKeys: contract.verify.necessity ?? options.extraKeys,
  });

/** The shape of the request bodies that a `json`, `json_contains` or `struct` condition accepts. */
export const requestShape = (
  { mode, rules, at }: Pick<JsonCondition, "mode" | "rules" | "at">,
  example: Json,
  { isPlaceholder }: Pick<ShapeOptions, "isPlaceholder"> = {},
): Shape =>
  compileShape(example, rules, {
    at,
    extraKeys: mode !== "equal",
    defaultMode: mode === "struct" ? "struct" : "equal",
    isPlaceholder,
  });

const NOWHERE = placeInCode("", 1);

/** Compiles an example and rules in their JSON form, without source positions, for the converters of formats. */
export function definitionShape(
  example: Json | undefined,
  written: RulesDefinition | undefined,
  options: Omit<ShapeOptions, "at"> = {},
): Shape {
  const rules = entriesOf(written ?? {}).map(([path, rule]) => ({ path, schema: fromPlain(rule), at: NOWHERE }));
  return compileShape(example, rules, { ...options, at: NOWHERE });
}
