import { printPath } from "../../json/print.js";
import {
  entriesOf,
  isNumber,
  isObject,
  type Json,
  type JsonKey,
  type JsonObject,
  jsonType,
  objectFrom,
  valueAt,
} from "../../json/value.js";
import { type JsonPathStep, parseJsonPath, singleKey } from "../../languages/json-path/parse.js";
import { type SelectedValue, selectSteps } from "../../languages/json-path/select.js";
import type { RulesDefinition } from "../../model/rule.js";
import { ParseError } from "../../util/errors.js";
import { groupRuleTerms, type PathTerms } from "../rule-terms.js";
import type { SpringBodyMatcher } from "./matchers.js";
import { isTemplate } from "./template.js";

// Spring searches the body for each value of the example, so an array may have more items, in any order. A matcher's
// path, however, refers to the actual array: `[0]` is its first item, and `[*]` is every item.

function matcherSchema(matcher: SpringBodyMatcher, found: readonly SelectedValue[]): JsonObject {
  if (matcher.kind === "pattern") return { matches: matcher.pattern };
  if (matcher.kind === "null") return { type: "null" };
  const example = found[0]?.value;
  if (matcher.kind === "equality" && example !== undefined) return { enum: found.map(({ value }) => value) };
  if (matcher.kind !== "type" || example === undefined) return {};
  const type =
    isNumber(example) && found.every(({ value }) => /^-?\d+$/.test(String(value))) ? "integer" : jsonType(example);
  return { type, ...(type === "array" && sizeKeywords(matcher)) };
}

const sizeKeywords = ({ min, max }: { min?: number; max?: number }): JsonObject => ({
  ...(min !== undefined && { minItems: min }),
  ...(max !== undefined && { maxItems: max }),
});

/** A schema that applies `inner` to the values that the steps select, or undefined for a filter or a slice. */
function nestSchema(
  [step, ...rest]: readonly JsonPathStep[],
  example: Json | undefined,
  inner: JsonObject,
): JsonObject | undefined {
  if (!step) return inner;
  const key = step.kind === "wildcard" && Array.isArray(example) ? 0 : singleKey(step);
  const below = key === undefined ? undefined : nestSchema(rest, valueAt(example, [key]), inner);
  if (key === undefined || !below) return undefined;
  if (step.kind === "wildcard") return { type: "array", items: below };
  if (typeof key === "string") return { type: "object", required: [key], properties: objectFrom([[key, below]]) };
  return key < 0
    ? undefined
    : { type: "array", minItems: key + 1, prefixItems: [...Array.from({ length: key }, () => ({})), below] };
}

const membersOf = (value: Json): [JsonKey, Json][] =>
  Array.isArray(value) ? [...value.entries()] : entriesOf(isObject(value) ? value : {});

class JsonRules {
  readonly terms: PathTerms = [];
  /** The paths of the example's values that are checked by a matcher, and so are not compared for equality. */
  readonly #matched = new Set<string>();

  constructor(
    readonly example: Json,
    matchers: readonly (SpringBodyMatcher & { steps: JsonPathStep[] })[],
  ) {
    // A value that a template copies from the request is compared as rendered, so only pattern matchers apply to it.
    const isFromRequest = ({ value }: SelectedValue): boolean => typeof value === "string" && isTemplate(value);
    const selections = matchers
      .map((matcher) => ({ matcher, found: selectSteps(matcher.steps, example) }))
      .filter(({ matcher, found }) => matcher.kind === "pattern" || !found.some(isFromRequest));
    for (const { found } of selections) for (const { path } of found) this.#matched.add(printPath(path));
    this.#markArrays(example, [], false);
    for (const { matcher, found } of selections) this.#apply(matcher, found);
  }

  #add(path: string, term: Json): void {
    this.terms.push([path, term]);
  }

  #isAllMatched(value: Json, path: JsonKey[]): boolean {
    const members = membersOf(value);
    return (
      this.#matched.has(printPath(path)) ||
      (members.length > 0 && members.every(([key, item]) => this.#isAllMatched(item, [...path, key])))
    );
  }

  /**
   * Adds `contains` to each array. Inside an array, a value that has a matcher gets `any`, so only the matcher checks
   * it.
   */
  #markArrays(value: Json, path: JsonKey[], isInList: boolean): void {
    const isMatched = this.#matched.has(printPath(path));
    if (isMatched || (Array.isArray(value) && this.#isAllMatched(value, path))) {
      if (isInList || !isMatched) this.#add(printPath(path), isMatched ? "any" : "array");
      return;
    }
    const isList = Array.isArray(value) && value.length > 0;
    if (isList) this.#add(printPath(path), "contains");
    for (const [key, item] of membersOf(value)) this.#markArrays(item, [...path, key], isInList || isList);
  }

  #apply(matcher: SpringBodyMatcher & { steps: JsonPathStep[] }, found: readonly SelectedValue[]): void {
    const { steps, path } = matcher;
    const schema = matcherSchema(matcher, found);
    const keys = steps.map(singleKey);
    const open = keys.indexOf(undefined);
    const known = keys.slice(0, open < 0 ? keys.length : open).filter((key) => key !== undefined);
    const list = Array.from({ length: known.length + 1 }, (_, length) => known.slice(0, length)).find(
      (start) => start.length < steps.length && Array.isArray(valueAt(this.example, start)),
    );
    // With a wildcard in the path, minOccurrence and maxOccurrence count the selected values.
    const size = matcher.kind === "type" && open >= 0 ? sizeKeywords(matcher) : {};
    const inner =
      Object.keys(size).length > 0
        ? matcherSchema({ ...matcher, kind: "type", min: undefined, max: undefined }, found)
        : schema;
    const ofList = list && nestSchema(steps.slice(list.length), valueAt(this.example, list), inner);
    if (ofList) this.#add(printPath(list), { minItems: 1, ...ofList, ...size });
    else this.#add(open < 0 ? printPath(known) : path, Object.keys(schema).length > 0 ? schema : "any");
  }
}

/** Translates Spring's comparison of a JSON body into rules for `verify.match` or `json_match`. */
export function jsonRules(example: Json, matchers: readonly SpringBodyMatcher[]): RulesDefinition | undefined {
  const parsed = matchers.flatMap((matcher) => {
    try {
      const { steps, aggregate } = parseJsonPath(matcher.path);
      if (aggregate === undefined) return { ...matcher, steps };
      matcher.written.refuse(
        "path",
        `A matcher cannot be applied to the result of ${aggregate}(). Use by_type with occurrences.`,
      );
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      matcher.written.refuse("path", `This is not a JSONPath: ${error.message}.`);
    }
    return [];
  });
  return groupRuleTerms(new JsonRules(example, parsed).terms);
}
