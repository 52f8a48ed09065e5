import { isJsonType, isXmlType, matchesMediaType } from "../http/media-type.js";
import type { Place } from "../json/place.js";
import { printPath } from "../json/print.js";
import type { JsonKey } from "../json/value.js";
import type { ResponseWarning } from "../model/mismatch.js";
import type { Rule } from "../model/rule.js";
import { schemaLimitation } from "../schema/ajv.js";
import { parseRuleTerms } from "../shape/rule-terms.js";
import { alternativesOf, type Shape } from "../shape/shape.js";
import { groupBy } from "../util/collections.js";

const MAX_REPEATED_KEYS = 5;

/**
 * Warns of each `like` array and each `map` that was empty in every place, so that its items were not checked. `filled`
 * says for each item shape whether the comparison saw an item.
 */
export function emptinessWarnings(root: Shape, filled: ReadonlyMap<Shape, boolean>): ResponseWarning[] {
  if (![...filled.values()].includes(false)) return [];
  const seen: (ResponseWarning & { isFilled: boolean })[] = [];
  const visit = (shape: Shape, path: string): void => {
    if (shape.kind === "either" || shape.kind === "when")
      for (const option of alternativesOf(shape)) visit(option, path);
    if (shape.kind === "list" || shape.kind === "bag") for (const item of shape.items) visit(item, `${path}[*]`);
    if (shape.kind === "object")
      for (const [key, member] of shape.members) visit(member, path + printPath([key]).slice(1));
    if (shape.kind !== "list" && shape.kind !== "object") return;
    const isFilled = filled.get(shape.rest);
    const message = `came empty, so its ${shape.kind === "list" ? "items" : "values"} went unchecked; "notEmpty" would demand one`;
    if (isFilled !== undefined) seen.push({ path: ["selector", path], message, at: shape.at, isFilled });
    visit(shape.rest, path + (shape.kind === "list" ? "[*]" : ".*"));
  };
  visit(root, "$");
  return [...groupBy(seen, ({ path }) => path[1]).values()]
    .filter((alike) => !alike.some(({ isFilled }) => isFilled))
    .flatMap((alike) => alike.slice(0, 1).map(({ path, message, at }) => ({ path, message, at })));
}

export function repeatedKeyWarnings(paths: readonly JsonKey[][], at: Place): ResponseWarning[] {
  const alike = groupBy(paths, (path) => JSON.stringify(path.filter((key) => typeof key === "string")));
  return [...alike.values()].slice(0, MAX_REPEATED_KEYS).map(([first = []]) => ({
    path: ["json", ...first],
    message: "this key came twice; the last value was compared, and other readers may take the first",
    at,
  }));
}

export function contentTypeWarnings(type: string | undefined, at: Place): ResponseWarning[] {
  if (isJsonType(type)) return [];
  const message = `the body is JSON, but came ${type === undefined ? "with no content type" : `as ${type}`}`;
  return [{ path: ["headers", "Content-Type"], message, at }];
}

/**
 * Warns of XML or an event stream that passes unchecked because of the rule `"$": "any"`. An OpenAPI schema for XML
 * becomes that rule.
 */
export function uncheckedBodyWarnings(type: string | undefined, rules: readonly Rule[]): ResponseWarning[] {
  const rule = rules.find(({ path, schema }) => path === "$" && schema === "any");
  if (!rule || !(isXmlType(type) || matchesMediaType("text/event-stream", type ?? ""))) return [];
  return [{ path: ["body"], message: `came as ${type}, and its content went unchecked`, at: rule.at }];
}

/** Warns of each schema that the validator cannot evaluate in full. */
export const schemaWarnings = (rules: readonly Rule[]): ResponseWarning[] =>
  rules.flatMap(({ path, schema, at }) =>
    parseRuleTerms(schema).schemas.flatMap((each): ResponseWarning[] => {
      const message = schemaLimitation(each);
      return message === undefined ? [] : [{ path: ["selector", path], message, at }];
    }),
  );
