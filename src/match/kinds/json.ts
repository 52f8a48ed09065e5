import { decodeFile } from "../../http/charset.js";
import { parseJson } from "../../json/parse.js";
import { canonicalJson, printPath } from "../../json/print.js";
import { entriesOf, isObject, type Json, type JsonKey, stringsIn, valueAt } from "../../json/value.js";
import { readFileRef, unlessMissing } from "../../load/files.js";
import type { JsonCondition } from "../../model/condition.js";
import type { Variables } from "../../model/variables.js";
import { alignToExample } from "../../shape/align.js";
import { checkShape } from "../../shape/check.js";
import { requestShape } from "../../shape/contract-shapes.js";
import { inspectRules } from "../../shape/lint.js";
import { matchesShape, type ShapeMatchOptions } from "../../shape/matcher.js";
import type { Shape } from "../../shape/shape.js";
import { catchStepLimit, MAX_STEPS_PER_REQUEST, stepLimitMismatch } from "../../shape/step-limit.js";
import { tryParse } from "../../util/errors.js";
import { BODY_SLOT, bodyForReport, type ConditionKind, type RequestMatcher, type RouteKey } from "../condition-kind.js";
import { type RequestBindings, textTest } from "../operators.js";
import type { MockRequest } from "../request.js";
import { jsonValueSet } from "../sets/body-sets.js";
import { withPart } from "../sets/request-sets.js";

const OPERATOR_KEY = /^(match|startsWith|endsWith|contain|exist)$/;

const MAX_INDEXED_VALUES = 32;
// Numbers are keyed as doubles, so that all the values which may compare as equal share a key.
const leafKey = (value: Json): string =>
  typeof value === "string" ? `"${value}` : canonicalJson(value, (number) => String(Number(String(number))));

function jsonKeys(value: Json, path: JsonKey[], variables: Variables, keys: RouteKey[]): RouteKey[] {
  if (Array.isArray(value) || isObject(value)) {
    for (const [key, item] of Array.isArray(value) ? value.entries() : entriesOf(value))
      if (keys.length < MAX_INDEXED_VALUES) jsonKeys(item, [...path, key], variables, keys);
  } else if (stringsIn(value).every((text) => variables.namesIn(text).length === 0)) {
    const read = (request: MockRequest): string[] => {
      const found = valueAt(request.json, path);
      return found === undefined ? [] : [leafKey(found)];
    };
    keys.push({ id: `json ${printPath(path)}`, value: leafKey(value), read });
  }
  return keys;
}

/** The scalars that every matching body must have despite the rules, such as the name of a GraphQL operation. */
function fixedLeaves(shape: Shape, path: JsonKey[]): [JsonKey[], Json][] {
  if (shape.optional || shape.nullable) return [];
  if (shape.kind === "equal") return [[path, shape.value]];
  return shape.kind === "object" ? [...shape.members].flatMap(([key, each]) => fixedLeaves(each, [...path, key])) : [];
}

/** The condition's example. A file is read on every call, as in Moco, so that an edit takes effect at once. */
export function jsonSample({ sample }: JsonCondition): Json {
  if (!("value" in sample)) return parseJson(decodeFile(readFileRef(sample)).text, { lenient: true });
  if (sample.fault) throw sample.fault;
  return sample.value;
}

function compileJson(condition: JsonCondition, variables: Variables): RequestMatcher {
  const { at, sample } = condition;
  const isPlaceholder = (text: string): boolean => variables.namesIn(text).length > 0;
  const compile = (): Shape => requestShape(condition, jsonSample(condition), { isPlaceholder });
  const fixed = "value" in sample ? compile() : undefined;
  const mayHoldVariables = !("value" in sample) || stringsIn(sample.value).some(isPlaceholder);
  const matchesPlaceholder = (text: string, actual: Json, bound?: RequestBindings): boolean => {
    const name = variables.soleName(text);
    if (name !== undefined) bound?.variables.set(name, actual);
    return (
      name !== undefined || (typeof actual === "string" && textTest("eq", text, variables, "field")(actual, bound))
    );
  };
  const options: ShapeMatchOptions = {
    decimalsAsDoubles: true,
    maxSteps: MAX_STEPS_PER_REQUEST,
    placeholder: (text, actual, like) =>
      matchesPlaceholder(text, actual) || (like && condition.mode !== "struct" && typeof actual === "string"),
  };
  return {
    test({ json }, bound) {
      const shape = fixed ?? compile();
      if (
        json === undefined ||
        !catchStepLimit(
          () => matchesShape(shape, json, options),
          () => false,
        )
      )
        return false;
      // Variables are bound only after the match, so that a pairing of array items that failed binds nothing.
      if (bound && mayHoldVariables)
        alignToExample(
          shape,
          json,
          options,
          ({ example }, actual) => typeof example === "string" && matchesPlaceholder(example, actual, bound),
        );
      return true;
    },
    explain(request) {
      const { json } = request;
      if (json === undefined) return [{ path: ["body"], wanted: "JSON", actual: bodyForReport(request), at }];
      return catchStepLimit(() => checkShape(fixed ?? compile(), json, options), stepLimitMismatch(at));
    },
  };
}

function findOperatorLookalikes(value: Json, path: JsonKey[] = []): JsonKey[][] {
  if (Array.isArray(value)) return value.flatMap((item, index) => findOperatorLookalikes(item, [...path, index]));
  if (!isObject(value)) return [];
  const entries = Object.entries(value);
  const isOperator =
    entries.length === 1 && entries.every(([key, item]) => OPERATOR_KEY.test(key) && typeof item !== "object");
  return isOperator ? [path] : entries.flatMap(([key, item]) => findOperatorLookalikes(item, [...path, key]));
}

/** The body must be JSON that matches an example. */
export const json: ConditionKind<JsonCondition> = {
  compile: compileJson,
  slot: () => BODY_SLOT,
  constraints: (condition, constraints) => constraints.json.push(condition),
  isLiteral: () => true,
  keys(condition, variables) {
    const { mode, rules, sample } = condition;
    if (mode === "struct" || !("value" in sample)) return [];
    if (rules.length === 0) return jsonKeys(sample.value, [], variables, []);
    const shape = tryParse(() => requestShape(condition, sample.value));
    return (shape ? fixedLeaves(shape, []).slice(0, MAX_INDEXED_VALUES) : []).flatMap(([path, value]) =>
      jsonKeys(value, path, variables, []),
    );
  },
  fill(condition, filler) {
    const written = tryParse(() => unlessMissing(() => jsonSample(condition)));
    const filled = written === undefined ? undefined : filler.json(written);
    return filled === undefined || filled === written ? condition : { ...condition, sample: { value: filled } };
  },
  set: (condition, variables) => withPart("json", jsonValueSet(condition, jsonSample(condition), variables)),
  defects(condition, found) {
    inspectRules(condition.rules, "JSONPath", found);
    if ("value" in condition.sample)
      found.tryCompile("JSON text (for a body that is not JSON, use text)", condition.at, () => jsonSample(condition));
  },
  lint(condition, found) {
    const { sample, at } = condition;
    if (!("value" in sample)) found.tryCompile("JSON in this file", at, () => jsonSample(condition));
    for (const path of "value" in sample ? findOperatorLookalikes(sample.value) : [])
      found.warn(at.below(path), 'Inside "json" an operator is plain data. Use "json_paths" for it.');
  },
};
