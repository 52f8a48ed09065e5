import { canonicalNumber, printJson, toText } from "../../json/print.js";
import {
  ExactNumber,
  entriesOf,
  getMember,
  isNumber,
  isObject,
  type Json,
  type JsonKey,
  keysOf,
} from "../../json/value.js";
import { lazy } from "../../util/lazy.js";
import {
  type FilterOperand,
  isDefinite,
  type JsonPath,
  type JsonPathFilter,
  type JsonPathStep,
  singleKey,
} from "./parse.js";

const jsonPath = lazy<typeof import("jsonpath-plus")>("jsonpath-plus");

export interface SelectedValue {
  path: JsonKey[];
  value: Json;
}

/**
 * Evaluates a wildcard or a recursive descent with jsonpath-plus. It gets these steps one at a time, and not whole
 * paths, because its names and filters mean something else than Jayway's.
 */
function query(step: "$[*]" | "$..", { path, value: json }: SelectedValue): SelectedValue[] {
  if (!Array.isArray(json) && !isObject(json)) return [];
  const matches: { value: Json; parent: Json; parentProperty: JsonKey }[] = jsonPath().JSONPath({
    path: step,
    json,
    resultType: "all",
  });
  // A parent is always found before its members, so its path is known.
  const paths = new Map<Json, JsonKey[]>([[json, path]]);
  return matches.map(({ value, parent, parentProperty }) => {
    const own = parent === null ? path : [...(paths.get(parent) ?? []), parentProperty];
    if (typeof value === "object") paths.set(value, own);
    return { path: own, value };
  });
}

function applyStep(step: JsonPathStep, node: SelectedValue, root: Json, afterDescent: boolean): SelectedValue[] {
  const { path, value } = node;
  switch (step.kind) {
    case "keys":
      return step.keys.flatMap((key) => {
        const member = getMember(value, key);
        const isFromEnd = typeof key === "number" && key < 0 && Array.isArray(value);
        return member === undefined ? [] : [{ path: [...path, isFromEnd ? value.length + key : key], value: member }];
      });
    case "wildcard":
      return query("$[*]", node);
    case "descend":
      return query("$..", node);
    case "slice":
      return Array.isArray(value) ? query("$[*]", node).slice(step.from, step.to) : [];
    case "filter": {
      // Jayway tests each item of an array, but tests an object as a whole. After `..`, the items are visited anyway.
      if (afterDescent && !isObject(value)) return [];
      const candidates = isObject(value) ? [node] : query("$[*]", node);
      return candidates.filter((candidate) => passesFilter(step.filter, candidate.value, root));
    }
  }
}

export function selectSteps(steps: readonly JsonPathStep[], from: Json, root = from): SelectedValue[] {
  return steps.reduce<SelectedValue[]>(
    (nodes, step, index) => nodes.flatMap((node) => applyStep(step, node, root, steps[index - 1]?.kind === "descend")),
    [{ path: [], value: from }],
  );
}

/** Evaluates a path as Jayway does: a definite path gives its value, and any other path gives an array. */
export function evaluateJsonPath({ steps, aggregate, args = [] }: JsonPath, from: Json, root = from): Json | undefined {
  const values = selectSteps(steps, from, root).map((found) => found.value);
  const open = steps.findIndex((step) => singleKey(step) === undefined);
  // The result is an empty array if nothing was selected, but undefined if the path up to the first wildcard or filter
  // does not exist.
  const isAbsent = values.length === 0 && open >= 0 && selectSteps(steps.slice(0, open), from).length === 0;
  const result = open < 0 || isAbsent ? values[0] : values;
  if (aggregate === undefined || result === undefined) return result;
  const given = args.flatMap((arg) => {
    const value = readOperand(arg, from, root);
    if (value === undefined) return [];
    // The keys of an object are a Java set, which `concat` prints in brackets.
    const isSet = aggregate === "concat" && "path" in arg && arg.path.aggregate === "keys" && Array.isArray(value);
    return [isSet ? `[${value.join(", ")}]` : value];
  });
  return applyFunction(aggregate, result, given);
}

const readOperand = (operand: FilterOperand, item: Json, root: Json): Json | undefined =>
  "value" in operand ? operand.value : evaluateJsonPath(operand.path, operand.path.relative ? item : root, root);

function applyFunction(aggregate: string, value: Json, args: Json[]): Json | undefined {
  const items = Array.isArray(value) ? value : [];
  const given = args.flatMap((arg) => (Array.isArray(arg) ? arg : [arg]));
  if (aggregate === "length" || aggregate === "size") return sizeOf(value);
  if (aggregate === "keys") return isObject(value) ? keysOf(value) : undefined;
  if (aggregate === "concat")
    return [...items.filter((item) => typeof item === "string"), ...given].map(javaText).join("");
  if (aggregate === "append") return Array.isArray(value) ? [...value, ...args] : value;
  if (aggregate === "first" || aggregate === "last") return items.at(aggregate === "first" ? 0 : -1);
  if (aggregate === "index") return isNumber(args[0]) ? items.at(Number(String(args[0]))) : undefined;
  const numbers = [...items, ...given].filter(isNumber).map((number) => Number(String(number)));
  if (numbers.length === 0) return undefined;
  const combine = aggregate === "min" || aggregate === "max" ? Math[aggregate] : (a: number, b: number) => a + b;
  const total = numbers.reduce((a, b) => combine(a, b)) / (aggregate === "avg" ? numbers.length : 1);
  return /^-?\d+$/.test(String(total)) ? new ExactNumber(`${total}.0`) : total;
}

/** A value as Java prints it, which is what Moco compares. */
export function javaText(value: Json): string {
  if (Array.isArray(value)) return printJson(value);
  if (!isObject(value)) return toText(value);
  const members = entriesOf(value).map(([key, item]) => `${key}=${javaText(item)}`);
  return `{${members.join(", ")}}`;
}

function sizeOf(value: Json): number | undefined {
  if (typeof value === "string" || Array.isArray(value)) return value.length;
  return isObject(value) ? keysOf(value).length : undefined;
}

function looselyEqual(a: Json, b: Json): boolean {
  if (isNumber(a) && isNumber(b)) return canonicalNumber(a) === canonicalNumber(b);
  return isNumber(a) || isNumber(b) ? toText(a) === toText(b) : printJson(a) === printJson(b);
}

function compareValues(a: Json, b: Json): number {
  if (isNumber(a) && isNumber(b)) return Number(String(a)) - Number(String(b));
  return typeof a === "string" && typeof b === "string" ? Number(a > b) - Number(a < b) : Number.NaN;
}

const has = (list: Json, item: Json): boolean => Array.isArray(list) && list.some((each) => looselyEqual(each, item));

const COMPARISONS: Record<string, (a: Json, b: Json) => boolean> = {
  "==": looselyEqual,
  "===": (a, b) => isNumber(a) === isNumber(b) && looselyEqual(a, b),
  "!=": (a, b) => !looselyEqual(a, b),
  "!==": (a, b) => isNumber(a) !== isNumber(b) || !looselyEqual(a, b),
  "<": (a, b) => compareValues(a, b) < 0,
  "<=": (a, b) => compareValues(a, b) <= 0,
  ">": (a, b) => compareValues(a, b) > 0,
  ">=": (a, b) => compareValues(a, b) >= 0,
  in: (a, b) => has(b, a),
  nin: (a, b) => !has(b, a),
  contains: (a, b) => (typeof a === "string" ? a.includes(toText(b)) : has(a, b)),
  size: (a, b) => sizeOf(a) === b,
  empty: (a, b) => sizeOf(a) !== undefined && (sizeOf(a) === 0) === b,
  subsetof: (a, b) => Array.isArray(a) && a.every((item) => has(b, item)),
  anyof: (a, b) => Array.isArray(a) && a.some((item) => has(b, item)),
  noneof: (a, b) => Array.isArray(a) && !a.some((item) => has(b, item)),
};

export function passesFilter(filter: JsonPathFilter, item: Json, root: Json): boolean {
  const read = (operand: FilterOperand): Json | undefined => readOperand(operand, item, root);
  switch (filter.kind) {
    case "and":
      return filter.filters.every((each) => passesFilter(each, item, root));
    case "or":
      return filter.filters.some((each) => passesFilter(each, item, root));
    case "not":
      return !passesFilter(filter.filter, item, root);
    case "exists": {
      const value = read(filter.operand);
      if ("value" in filter.operand) return value === true;
      return isDefinite(filter.operand.path.steps) ? value !== undefined : sizeOf(value ?? []) !== 0;
    }
    case "regex": {
      // Jayway matches the pattern against "" if the value is missing, null or an object.
      const value = read(filter.left) ?? "";
      const candidates = Array.isArray(value)
        ? value.filter((each) => !isObject(each))
        : [isObject(value) ? "" : value];
      return candidates.some((each) => filter.regex.matches(toText(each ?? "")));
    }
    case "compare": {
      const left = read(filter.left);
      const right = read(filter.right);
      if (left === undefined || right === undefined) return /^(!=|nin)/.test(filter.operator);
      return COMPARISONS[filter.operator]?.(left, right) ?? false;
    }
  }
}
