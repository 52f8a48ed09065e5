import { toText } from "../../json/print.js";
import { entriesOf, isNumber, isObject, type Json, type JsonKey, type JsonObject } from "../../json/value.js";
import { quoteRegex } from "../../languages/regex/quote.js";
import { TemplateError } from "../../languages/template/values.js";
import { toArray } from "../../util/collections.js";
import { contentPattern } from "./content-types.js";
import { DEFAULT_FORMATS, momentPattern } from "./dates.js";
import { PathTree, type Step, stepsOf } from "./path-tree.js";
import type { Reading } from "./reading.js";

export interface Bounds {
  min?: number;
  max?: number;
}

export type Matcher =
  | { kind: "equality" | "values" | "notEmpty" | "null" | "boolean" | "integer" | "decimal" | "number" }
  | ({ kind: "type" | "ignoreOrder" } & Bounds)
  /** The pattern is still in the dialect of the Pact library that wrote it. */
  | { kind: "regex"; regex: string }
  /** Any other matcher for text, as a Java pattern. Messages show `title` in place of a long pattern. */
  | { kind: "pattern"; pattern: string; title?: string }
  | { kind: "contentType"; type: string; pattern: string }
  | { kind: "arrayContains"; variants: Variant[] }
  | { kind: "eachKey" | "eachValue"; matchers: Matcher[] }
  | { kind: "statusCode"; statuses: (string | number)[] };

/** One variant of `arrayContains`: an item of the example that the array must contain, with its own rules. */
export interface Variant {
  index: number;
  rules: Rules;
  generators: JsonObject;
}

export interface RuleList {
  matchers: Matcher[];
  /** Pact's `"combine": "OR"`: it is enough that one matcher passes. */
  isChoice: boolean;
  /** Whether the rule was written for a parent value, and cascades to this one. */
  isInherited?: boolean;
}

export type Rules = PathTree<RuleList>;

const SEMVER =
  "(?:0|[1-9]\\d*)(?:\\.(?:0|[1-9]\\d*)){2}(?:-[\\dA-Za-z-]+(?:\\.[\\dA-Za-z-]+)*)?(?:\\+[\\dA-Za-z-]+(?:\\.[\\dA-Za-z-]+)*)?";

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

export const countIn = (value: Json | undefined): number | undefined =>
  isNumber(value) || (typeof value === "string" && /^-?\d+$/.test(value)) ? Number(String(value)) : undefined;

/** Older Pact libraries leave out `match` when another key, such as `regex`, implies it. */
function nameOf(written: JsonObject): string {
  const implied = ["regex", "date", "time", "timestamp", "min", "max"].find((key) => key in written);
  return toText(written.match ?? written["pact:matcher:type"] ?? implied ?? "type");
}

function readVariant(written: Json, place: JsonKey[], reading: Reading): Variant {
  const { index, rules, generators } = isObject(written) ? written : ({} as JsonObject);
  return {
    index: countIn(index) ?? 0,
    rules: PathTree.of(readPaths(rules, [...place, "rules"], reading)),
    generators: isObject(generators) ? generators : {},
  };
}

/** Returns undefined for a matcher that is unknown or incomplete. */
function matcherOf(written: JsonObject, place: JsonKey[], reading: Reading): Matcher | undefined {
  const name = nameOf(written).replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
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
      return { kind, min: countIn(written.min), max: countIn(written.max) };
    case "regex":
      return regex === undefined ? undefined : { kind, regex: toText(regex) };
    case "include":
      return value === undefined ? undefined : { kind: "pattern", pattern: `(?s).*${quoteRegex(toText(value))}.*` };
    case "semver":
      return { kind: "pattern", pattern: SEMVER };
    case "date":
    case "time":
    case "datetime": {
      const format = toText(written.format || written[name] || DEFAULT_FORMATS[kind]);
      return { kind: "pattern", pattern: momentPattern(format), title: `the ${kind} format ${format}` };
    }
    case "contentType":
      return typeof value === "string" ? { kind, type: value, pattern: contentPattern(value) } : undefined;
    case "arrayContains":
      return {
        kind,
        variants: toArray<Json>(written.variants).map((each, at) =>
          readVariant(each, [...place, "variants", at], reading),
        ),
      };
    case "eachKey":
    case "eachValue":
      return { kind, matchers: readMatchers(toArray<Json>(written.rules), (at) => [...place, "rules", at], reading) };
    case "statusCode": {
      const statuses = Array.isArray(status) ? status.map(Number) : STATUS_CLASSES.get(toText(status));
      return statuses && { kind, statuses };
    }
    default:
      return undefined;
  }
}

function readMatchers(written: readonly Json[], placeOf: (index: number) => JsonKey[], reading: Reading): Matcher[] {
  return written.flatMap((each, index) => {
    const place = placeOf(index);
    const name = isObject(each) ? nameOf(each) : toText(each);
    try {
      const matcher = isObject(each) ? matcherOf(each, place, reading) : undefined;
      if (!matcher) reading.refuse(`the Pact matching rule "${name}" is unknown or incomplete`, place);
      return matcher ?? [];
    } catch (error) {
      if (!(error instanceof TemplateError)) throw error;
      reading.refuse(error.message, place);
      return [];
    }
  });
}

/** V3 writes `{ matchers, combine }`, and V2 a bare matcher. Undefined if there is no matcher. */
export function readRuleList(written: Json, place: JsonKey[], reading: Reading): RuleList | undefined {
  const list = isObject(written) && Array.isArray(written.matchers) ? written.matchers : undefined;
  const matchers = list
    ? readMatchers(list, (index) => [...place, "matchers", index], reading)
    : readMatchers([written], () => place, reading);
  return matchers.length > 0 ? { matchers, isChoice: isObject(written) && written.combine === "OR" } : undefined;
}

function readPaths(written: Json | undefined, place: JsonKey[], reading: Reading): [Step[], RuleList][] {
  return entriesOf(isObject(written) ? written : {}).flatMap(([path, rule]): [Step[], RuleList][] => {
    const list = readRuleList(rule, [...place, path], reading);
    return list ? [[stepsOf(path), list]] : [];
  });
}
