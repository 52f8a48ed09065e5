import { decodePairs, decodeSegments, splitTarget, toWire } from "../../http/text.js";
import type { Place } from "../../json/place.js";
import { quoteRegex } from "../../languages/regex/quote.js";
import type { Condition, ValueCondition } from "../../model/condition.js";
import { VARIABLE_NAME } from "../../model/variables.js";
import type { ReadSettings } from "./read-values.js";

export const uriCondition = (operator: ValueCondition["operator"], operand: string, at: Place): ValueCondition => ({
  kind: "value",
  field: "uri",
  name: "",
  operator,
  operand,
  at,
});

const SOLE_VARIABLE = new RegExp(`^\\{(${VARIABLE_NAME})\\}$`);

export const withLeadingSlash = (path: string): string => (path.startsWith("/") ? path : `/${path}`);
const withoutTrailingSlash = (path: string): string => (path.endsWith("/") ? path.slice(0, -1) : path);
export const withTrailingSlash = (path: string): string => `${withoutTrailingSlash(path)}/`;

/** Prefixes a path with the `context` of a settings file. The path "/" gives the context as it is written. */
export function underContext(path: string, { context }: ReadSettings): string {
  if (context === undefined) return withLeadingSlash(path);
  return path === "/" || path === "" ? context : withoutTrailingSlash(context) + withLeadingSlash(path);
}

/** A condition that matches a path and everything below it. */
export const subtreeCondition = (path: string, at: Place): Condition =>
  uriCondition("match", `${quoteRegex(withoutTrailingSlash(path))}(?:/(?s:.*))?`, at);

/** Rewrites a `uri` condition so that it starts with the context path, or at least with a slash. */
export function applyContextPath(condition: ValueCondition & { operand: string }, settings: ReadSettings): Condition[] {
  const { operator, operand, at } = condition;
  const link = operator === "eq" ? SOLE_VARIABLE.exec(operand)?.[1] : undefined;
  if (settings.context === undefined) {
    const isPath = operator === "eq" || operator === "path" || operator === "startsWith";
    const needsSlash = isPath && !operand.startsWith("/") && operand !== "*" && !settings.literalUris;
    return [needsSlash ? { ...uriCondition(operator, `/${operand}`, at), link } : condition];
  }
  const context = withoutTrailingSlash(settings.context);
  if (operator === "exist") return [condition, subtreeCondition(context, at)];
  if (operator === "endsWith") return [uriCondition("startsWith", `${context}/`, at), condition];
  if (operator !== "match") return [{ ...uriCondition(operator, underContext(operand, settings), at), link }];
  const [, flags = "", pattern = ""] = /^(\(\?[a-zA-Z]+\))?\^?([\s\S]*)$/.exec(operand) ?? [];
  const slash = /^(\((\?:)?)*\\?\//.test(pattern) ? "" : "/";
  const grouped = pattern.includes("|") ? `(?:${pattern})` : pattern;
  return [uriCondition("match", `${quoteRegex(context)}${slash}${flags}${grouped}`, at)];
}

// Moco treats `?` and `%2F` in a `uri` as ordinary characters of the path, but people usually mean a query or an
// escape. mocoz accepts both meanings, and tries Moco's literal one first to stay compatible.

const QUERY_OR_ESCAPE = /\?|%[\da-f]{2}/i;

/** The conditions that match a path and query, given as they are sent. */
export function targetConditions(target: string, at: Place): Condition[] {
  const { path, query } = splitTarget(toWire(target));
  const queries = decodePairs(query).map(
    ([name, operand]): Condition => ({ kind: "value", field: "query", name, operator: "eq", operand, at }),
  );
  return [{ ...uriCondition("eq", decodeSegments(path), at), rawUri: target }, ...queries];
}

function addUrlMeaning(condition: Condition): Condition {
  if (condition.kind === "any" && !condition.uri)
    return { ...condition, options: condition.options.map(withUrlMeanings) };
  if (condition.kind !== "value" || condition.field !== "uri" || condition.operator !== "eq") return condition;
  const { operand, at } = condition;
  if (typeof operand !== "string" || !QUERY_OR_ESCAPE.test(operand)) return condition;
  return { kind: "any", options: [targetConditions(operand, at), [condition]], uri: condition, at };
}

/** Gives each such uri both meanings. Inside `not` it stays literal, or fewer requests would match than in Moco. */
export const withUrlMeanings = (conditions: readonly Condition[]): Condition[] => conditions.map(addUrlMeaning);
