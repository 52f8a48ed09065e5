import type { RequestDefinition } from "../../../contract/definition.js";
import { ParseError, unlessMalformed } from "../../../contract/errors.js";
import { parseJson } from "../../../contract/json/parse.js";
import { printPath } from "../../../contract/json/print.js";
import { entriesOf, isObject, type Json, type Key, objectFrom } from "../../../contract/json/value.js";
import { javaRegex } from "../../../syntax/regex/regex.js";
import { sampleRegex } from "../../../syntax/regex/sample.js";
import type { Entry } from "./entry.js";

/** What stands in the example for a placeholder, and the rule that frees it. */
export interface Freed {
  example: Json;
  rule: Json;
}

const PLACEHOLDER = /^[$#]\{json-unit\.([^}]*)\}(.*)$/s;
const PLACEHOLDERS = new Map<string, Freed>([
  ["ignore", { example: "example", rule: "any" }],
  ["ignore-element", { example: "example", rule: ["any", "optional"] }],
  ["any-string", { example: "example", rule: "string" }],
  ["any-number", { example: 1, rule: "number" }],
  ["any-boolean", { example: true, rule: "boolean" }],
]);

export function freedByPattern(pattern: string, at: Entry, how: "whole" | "search"): Freed | undefined {
  const regex = unlessMalformed(() => javaRegex(pattern));
  if (!regex) return at.refuse(`The placeholder has a bad regular expression, ${pattern}.`);
  return {
    example: sampleRegex(regex.tree.root, 0),
    rule: { type: "string", pattern: how === "whole" ? `^(?:${pattern})$` : pattern },
  };
}

/** JSON is given as it is, or as a text. */
export function documentIn(operand: Entry): Json | undefined {
  try {
    return typeof operand.value === "string" ? parseJson(operand.value, { lenient: true }) : operand.value;
  } catch (error) {
    if (error instanceof ParseError) return operand.refuse(`This text is not valid JSON: ${error.message}.`);
    throw error;
  }
}

/** To Moco, a string is JSON text and null is no condition. */
export const asWritten = (json: Json): Json =>
  typeof json === "string" || json === null ? JSON.stringify(json) : json;

function listRule(length: number, path: string, isUnordered: boolean, isOpen: boolean): [string, Json][] {
  if (isOpen) return [isUnordered || length === 0 ? [path, "contains"] : [`${path}[${length}:]`, ["any", "optional"]]];
  return isUnordered && length > 1 ? [[path, "anyOrder"]] : [];
}

export function readEqualToJson(matcher: Entry): RequestDefinition {
  const operand = matcher.get("equalToJson");
  const isOpen = matcher.get("ignoreExtraElements").isTrue;
  const isUnordered = matcher.get("ignoreArrayOrder").isTrue;
  const rules: [string, Json][] = [];
  const freed = (name: string, rest: string): Freed | undefined =>
    name === "regex"
      ? freedByPattern(rest, operand, "whole")
      : (PLACEHOLDERS.get(name) ?? operand.refuseExtension("placeholder", name));
  const exampleOf = (value: Json, path: Key[]): Json => {
    if (isObject(value))
      return objectFrom(entriesOf(value).map(([key, item]) => [key, exampleOf(item, [...path, key])]));
    if (Array.isArray(value)) {
      rules.push(...listRule(value.length, printPath(path), isUnordered, isOpen));
      return value.map((item, index) => exampleOf(item, [...path, index]));
    }
    const [, name, rest = ""] = (typeof value === "string" && PLACEHOLDER.exec(value)) || [];
    const free = name === undefined ? undefined : freed(name, rest);
    if (free) rules.push([printPath(path), free.rule]);
    return free ? free.example : value;
  };
  const example = exampleOf(documentIn(operand) ?? null, []);
  return {
    [isOpen ? "json_contains" : "json"]: asWritten(example),
    ...(rules.length > 0 && { json_match: objectFrom(rules) }),
  };
}
