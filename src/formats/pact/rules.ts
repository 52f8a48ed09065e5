import { printPath } from "../../contract/json/print.js";
import {
  entriesOf,
  isObject,
  type Json,
  type JsonObject,
  type Key,
  objectFrom,
  typeOf,
} from "../../contract/json/value.js";
import type { RulesDefinition } from "../../contract/rule.js";
import { quoteRegex } from "../../syntax/regex/quote.js";
import { datePattern } from "../../syntax/template/date-format.js";

export interface Matcher {
  match?: string;
  regex?: string;
  min?: number;
  max?: number;
  value?: Json;
  format?: string;
  date?: string;
  time?: string;
  timestamp?: string;
  datetime?: string;
}

export interface RuleList {
  matchers: Matcher[];
  combine?: string;
}

const ANY = Symbol("any key");
const ISO: Record<string, string> = {
  date: "yyyy-MM-dd",
  time: "HH:mm:ss",
  timestamp: "yyyy-MM-dd'T'HH:mm:ss",
  datetime: "yyyy-MM-dd'T'HH:mm:ss",
};

/** V2 leaves out `match` where another key says what is meant. */
export const kindOf = (matcher: Matcher): string =>
  matcher.match ?? ["regex", "date", "time", "timestamp"].find((key) => key in matcher) ?? "type";

export const cannotHonour = (kind: string, where: string): Error =>
  new Error(`the Pact matching rule "${kind}" at ${where} is not supported`);

/** The pattern for a matcher that is about a value's text. */
export function patternOf(matcher: Matcher): string | undefined {
  const kind = kindOf(matcher);
  if (kind === "regex") return matcher.regex;
  if (kind === "include") return `(?s).*${quoteRegex(String(matcher.value))}.*`;
  if (kind === "semver") return "\\d+\\.\\d+\\.\\d+(-[\\w.-]+)?(\\+[\\w.-]+)?";
  return Object.hasOwn(ISO, kind)
    ? datePattern(matcher.format ?? matcher[kind as "date"] ?? (ISO[kind] as string))
    : undefined;
}

const BY_KIND = new Map<string, JsonObject>([
  ["integer", { type: "integer" }],
  ["decimal", { type: "number" }],
  ["number", { type: "number" }],
  ["boolean", { anyOf: [{ type: "boolean" }, { enum: ["true", "false"] }] }],
  ["null", { type: "null" }],
]);
const STRUCTURAL = ["type", "min", "max", "equality", "values", "notEmpty"];

function tokensOf(path: string): (Key | typeof ANY)[] {
  return Array.from(
    path.replace(/^\$/, "").matchAll(/\['(.*?)'\]|\[(\d+)\]|\[\*\]|([^.[]+)/g),
    ([, quoted, index, name]) => quoted ?? (index ? Number(index) : name === undefined || name === "*" ? ANY : name),
  );
}

/** Pact's body rules, which cascade to the values below them, as one JSON Schema for each place where one starts. */
export class BodyRules {
  readonly #rules: { tokens: (Key | typeof ANY)[]; list: RuleList }[];

  /** Pact lets a response hold more keys than its example, and a request not. */
  constructor(
    rules: Record<string, RuleList>,
    readonly extraKeys: boolean,
  ) {
    this.#rules = Object.entries(rules).map(([path, list]) => ({ tokens: tokensOf(path), list }));
    for (const [path, { matchers }] of Object.entries(rules)) {
      const unknown = matchers.find(
        (each) => patternOf(each) === undefined && !BY_KIND.has(kindOf(each)) && !STRUCTURAL.includes(kindOf(each)),
      );
      if (unknown) throw cannotHonour(kindOf(unknown), path);
    }
  }

  /** A named step weighs twice what a wildcard does. Of equal weights, the longer path wins. */
  #best(path: readonly Key[]): { list: RuleList; isExact: boolean } | undefined {
    const fitting = this.#rules.filter(
      ({ tokens, list }) =>
        list.matchers.length > 0 &&
        tokens.length <= path.length &&
        tokens.every((token, at) => token === ANY || String(token) === String(path[at])),
    );
    const weight = (tokens: unknown[]): number => tokens.filter((token) => token !== ANY).length;
    const [best] = fitting.sort((a, b) => weight(b.tokens) - weight(a.tokens) || b.tokens.length - a.tokens.length);
    return best && { list: best.list, isExact: best.tokens.length === path.length };
  }

  #byMatcher(matcher: Matcher, example: Json, path: Key[], isExact: boolean): JsonObject {
    const kind = kindOf(matcher);
    const filled: JsonObject = kind === "notEmpty" && isExact ? { minItems: 1, minLength: 1, minProperties: 1 } : {};
    if (Array.isArray(example)) {
      const prefixItems = example.map((item, index) => this.#schema(item, [...path, index]));
      const listed: JsonObject = prefixItems.length > 0 ? { type: "array", prefixItems } : { type: "array" };
      if (kind === "equality" || !STRUCTURAL.includes(kind))
        return { ...listed, minItems: example.length, maxItems: example.length };
      const sizes = isExact
        ? {
            ...(matcher.min !== undefined && { minItems: matcher.min }),
            ...(matcher.max !== undefined && { maxItems: matcher.max }),
          }
        : {};
      return {
        ...listed,
        ...(example[0] !== undefined && { items: this.#schema(example[0], [...path, example.length]) }),
        ...sizes,
        ...filled,
      };
    }
    if (isObject(example)) {
      const properties = entriesOf(example).map(([key, item]): [string, Json] => [
        key,
        this.#schema(item, [...path, key]),
      ]);
      if (kind === "values" && isExact) return { type: "object", additionalProperties: properties[0]?.[1] ?? true };
      return {
        type: "object",
        properties: objectFrom(properties),
        required: Object.keys(example),
        ...(!this.extraKeys && { additionalProperties: false }),
        ...filled,
      };
    }
    const pattern = patternOf(matcher);
    if (pattern !== undefined) return { matches: pattern };
    return (
      BY_KIND.get(kind) ??
      (kind === "equality" || kind === "values" ? { const: example } : { type: typeOf(example), ...filled })
    );
  }

  #schema(example: Json, path: Key[]): JsonObject {
    const { list, isExact } = this.#best(path) ?? { list: { matchers: [{ match: "equality" }] }, isExact: false };
    const schemas = list.matchers.map((matcher) => this.#byMatcher(matcher, example, path, isExact));
    return schemas.length === 1 ? (schemas[0] as JsonObject) : { [list.combine === "OR" ? "anyOf" : "allOf"]: schemas };
  }

  #places(example: Json, path: Key[]): [string, Json][] {
    if (this.#best(path)) return [[printPath(path), this.#schema(example, path)]];
    const members: [Key, Json][] = Array.isArray(example)
      ? [...example.entries()]
      : isObject(example)
        ? entriesOf(example)
        : [];
    return members.flatMap(([key, item]) => this.#places(item, [...path, key]));
  }

  for(example: Json): RulesDefinition | undefined {
    const places = this.#places(example, []);
    return places.length > 0 ? objectFrom(places) : undefined;
  }
}
