import { isDefinite, type JsonPathFilter, type JsonPathStep, singleKey } from "../languages/json-path/parse.js";
import {
  all,
  any,
  count,
  EVERYTHING,
  exactly,
  item,
  member,
  not,
  opaque,
  PRESENT,
  someEntry,
  type ValueSet,
} from "./sets.js";

/** The values in which a JSONPath selects a member of `set`. Undefined unless its steps are keys and wildcards. */
export function jsonPathSelects([step, ...rest]: readonly JsonPathStep[], set: ValueSet): ValueSet | undefined {
  if (!step) return all([PRESENT, set]);
  const inner = jsonPathSelects(rest, set);
  const key = singleKey(step);
  if (!inner) return undefined;
  if (step.kind === "wildcard") return any([count(inner, 1), someEntry(EVERYTHING, inner)]);
  if (typeof key === "string") return member(key, inner);
  return key !== undefined && key >= 0 ? item(key, inner) : undefined;
}

function comparisonSet(filter: JsonPathFilter): ValueSet | undefined {
  if (filter.kind !== "compare" || filter.operator !== "==" || !("path" in filter.left && "value" in filter.right))
    return undefined;
  const { relative, aggregate, steps } = filter.left.path;
  const { value } = filter.right;
  // A filter treats a number as equal to its text, so numeric operands are left opaque.
  const isPlain = typeof value === "boolean" || (typeof value === "string" && !/^-?\d/.test(value));
  return isPlain && relative && !aggregate && isDefinite(steps) ? jsonPathSelects(steps, exactly(value)) : undefined;
}

/** The values that pass a filter. */
export function filterSet(filter: JsonPathFilter): ValueSet {
  if (filter.kind === "not") return not(filterSet(filter.filter));
  if ("filters" in filter) return (filter.kind === "and" ? all : any)(filter.filters.map(filterSet));
  return comparisonSet(filter) ?? opaque("a filter in a rule's path", JSON.stringify(filter));
}
