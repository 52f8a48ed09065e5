// Moco treats `?` and `%2F` in a `uri` as ordinary characters of the path, but people usually mean a query or an
// escape. mocoz accepts both meanings, and tries Moco's literal one first to stay compatible.

import { decodePairs, decodeSegments, splitTarget, toWire } from "../../http/text.js";
import type { Place } from "../../json/place.js";
import type { Condition } from "../../model/contract.js";
import { allConditions } from "../../model/walk.js";
import { uriCondition } from "./context-path.js";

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

function literalConditions(condition: Condition): readonly Condition[] {
  if (condition.kind !== "any") return [condition];
  if (!condition.uri) return [{ ...condition, options: condition.options.map(withLiteralUris) }];
  return condition.options.at(-1) ?? [];
}

/** Keeps only the literal meaning of each uri. A uri that follows a link has one meaning, which stays. */
export const withLiteralUris = (conditions: readonly Condition[]): Condition[] => conditions.flatMap(literalConditions);

export const hasUrlMeaning = (conditions: readonly Condition[]): boolean =>
  allConditions(conditions).some((each) => each.kind === "any" && each.uri !== undefined && each.options.length > 1);
