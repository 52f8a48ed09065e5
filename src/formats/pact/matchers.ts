import { toText } from "../../json/print.js";
import { entriesOf, isNumber, isObject, type Json, type JsonKey, type JsonObject } from "../../json/value.js";
import { DEFAULT_FORMATS, dateTimePattern } from "../../languages/java-date/formatter.js";
import { quoteRegex } from "../../languages/regex/quote.js";
import { TemplateError } from "../../languages/template/values.js";
import { toArray } from "../../util/collections.js";
import { contentPattern } from "./body.js";
import type { InteractionContext } from "./interaction-context.js";
import { type PactPathStep, PathTree, parsePactPath } from "./path-tree.js";

export interface LengthBounds {
  min?: number;
  max?: number;
}

export type PactMatcher =
  | { kind: "equality" | "values" | "notEmpty" | "null" | "boolean" | "integer" | "decimal" | "number" }
  | ({ kind: "type" | "ignoreOrder" } & LengthBounds)
  /** The pattern is still in the dialect of the Pact library that wrote it. */
  | { kind: "regex"; regex: string }
  /** Any other matcher for text, as a Java pattern. Messages show `title` in place of a long pattern. */
  | { kind: "pattern"; pattern: string; title?: string }
  | { kind: "contentType"; type: string; pattern: string }
  | { kind: "arrayContains"; variants: ArrayVariant[] }
  | { kind: "eachKey" | "eachValue"; matchers: PactMatcher[] }
  | { kind: "statusCode"; statuses: (string | number)[] };

/** One variant of `arrayContains`: an item of the example that the array must contain, with its own rules. */
export interface ArrayVariant {
  index: number;
  rules: PactRules;
  generators: JsonObject;
}

export interface PactRuleList {
  matchers: PactMatcher[];
  /** Pact's `"combine": "OR"`: it is enough that one matcher passes. */
  isChoice: boolean;
  /** Whether the rule was written for a parent value, and cascades to this one. */
  isInherited?: boolean;
}

export type PactRules = PathTree<PactRuleList>;

const NUMBER = "(?:0|[1-9]\\d*)";
const PRERELEASE = `(?:${NUMBER}|\\d*[A-Za-z-][\\dA-Za-z-]*)`;
const BUILD = "[\\dA-Za-z-]+";
const SEMVER = `${NUMBER}(?:\\.${NUMBER}){2}(?:-${PRERELEASE}(?:\\.${PRERELEASE})*)?(?:\\+${BUILD}(?:\\.${BUILD})*)?`;

const STATUS_CLASSES = new Map(
  Object.entries({
    info: ["1xx"],
    information: ["1xx"],
    success: ["2xx"],
    redirect: ["3xx"],
    clientError: ["4xx"],
    serverError: ["5xx"],
    nonError: ["1xx", "2xx", "3xx"],
    error: ["4xx", "5xx"],
  }),
);

/** Matcher names from other Pact versions and libraries, with the name that is used here. */
const ALIASES = new Map(
  Object.entries({
    value: "equality",
    real: "decimal",
    timestamp: "datetime",
    min: "type",
    max: "type",
    minType: "type",
    maxType: "type",
    minMaxType: "type",
  }),
);

export const readInteger = (value: Json | undefined): number | undefined =>
  isNumber(value) || (typeof value === "string" && /^-?\d+$/.test(value)) ? Number(String(value)) : undefined;

/** Older Pact libraries leave out `match` when another key, such as `regex`, implies it. */
function matcherName(written: JsonObject): string {
  const implied = ["regex", "date", "time", "timestamp", "min", "max"].find((key) => key in written);
  return toText(written.match ?? written["pact:matcher:type"] ?? implied ?? "type");
}

function readVariant(written: Json, place: JsonKey[], context: InteractionContext): ArrayVariant {
  const { index, rules, generators } = isObject(written) ? written : ({} as JsonObject);
  return {
    index: readInteger(index) ?? 0,
    rules: PathTree.of(readPaths(rules, [...place, "rules"], context)),
    generators: isObject(generators) ? generators : {},
  };
}

/** As in Pact, an invalid format fails only the interaction that has it. */
function dateMatcher(title: string, format: string, place: JsonKey[], context: InteractionContext): PactMatcher {
  try {
    return { kind: "pattern", pattern: dateTimePattern(format), title };
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    context.warn(`${error.message}. No value matches this rule`, place);
    return { kind: "pattern", pattern: "(?!)", title: `${title}, which is invalid` };
  }
}

/** Returns undefined for a matcher that is unknown or incomplete. */
function readMatcher(written: JsonObject, place: JsonKey[], context: InteractionContext): PactMatcher | undefined {
  const name = matcherName(written).replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
  const kind = ALIASES.get(name) ?? name;
  const { value, regex, status = "success" } = written;
  switch (kind) {
    case "equality":
    case "values":
    case "notEmpty":
    case "null":
    case "boolean":
    case "integer":
    case "decimal":
    case "number":
      return { kind };
    case "type":
    case "ignoreOrder":
      return { kind, min: readInteger(written.min), max: readInteger(written.max) };
    case "regex":
      return regex === undefined ? undefined : { kind, regex: toText(regex) };
    case "include":
      return value === undefined ? undefined : { kind: "pattern", pattern: `(?s).*${quoteRegex(toText(value))}.*` };
    case "semver":
      return { kind: "pattern", pattern: SEMVER, title: "a semantic version" };
    case "date":
    case "time":
    case "datetime": {
      const format = toText(written.format || written[name] || DEFAULT_FORMATS[kind]);
      return dateMatcher(`the ${kind} format ${format}`, format, place, context);
    }
    case "contentType":
      return typeof value === "string" ? { kind, type: value, pattern: contentPattern(value) } : undefined;
    case "arrayContains": {
      const variants = toArray<Json>(written.variants);
      return { kind, variants: variants.map((each, at) => readVariant(each, [...place, "variants", at], context)) };
    }
    case "eachKey":
    case "eachValue":
      return { kind, matchers: readMatchers(toArray<Json>(written.rules), (at) => [...place, "rules", at], context) };
    case "statusCode": {
      const statuses = Array.isArray(status) ? status.map(Number) : STATUS_CLASSES.get(toText(status));
      return statuses && { kind, statuses };
    }
    default:
      return undefined;
  }
}

function readMatchers(
  written: readonly Json[],
  placeOf: (index: number) => JsonKey[],
  context: InteractionContext,
): PactMatcher[] {
  return written.flatMap((each, index) => {
    const place = placeOf(index);
    const name = isObject(each) ? matcherName(each) : toText(each);
    const matcher = isObject(each) ? readMatcher(each, place, context) : undefined;
    if (!matcher) context.refuse(`the Pact matching rule "${name}" is unknown or incomplete`, place);
    return matcher ?? [];
  });
}

/** V3 writes `{ matchers, combine }`, and V2 a bare matcher. Undefined if there is no matcher. */
export function readRuleList(written: Json, place: JsonKey[], context: InteractionContext): PactRuleList | undefined {
  const list = isObject(written) && Array.isArray(written.matchers) ? written.matchers : undefined;
  const matchers = list
    ? readMatchers(list, (index) => [...place, "matchers", index], context)
    : readMatchers([written], () => place, context);
  return matchers.length > 0 ? { matchers, isChoice: isObject(written) && written.combine === "OR" } : undefined;
}

function readPaths(
  written: Json | undefined,
  place: JsonKey[],
  context: InteractionContext,
): [PactPathStep[], PactRuleList][] {
  return entriesOf(isObject(written) ? written : {}).flatMap(([path, rule]): [PactPathStep[], PactRuleList][] => {
    const list = readRuleList(rule, [...place, path], context);
    return list ? [[parsePactPath(path), list]] : [];
  });
}
