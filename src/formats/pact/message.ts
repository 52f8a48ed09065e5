import { decodePairs, decodePath, type Pair, toWire } from "../../http/text.js";
import { toText } from "../../json/print.js";
import {
  entriesOf,
  getMember,
  isObject,
  type Json,
  type JsonKey,
  type JsonObject,
  objectFrom,
} from "../../json/value.js";
import { groupValues, toArray } from "../../util/collections.js";
import { type PactBody, readBody } from "./body.js";
import type { InteractionContext } from "./interaction-context.js";
import { type PactRuleList, type PactRules, readInteger, readRuleList } from "./matchers.js";
import { type PactPathStep, PathTree, parsePactPath } from "./path-tree.js";

// Before V2, Ruby's Pact wrote its matchers into the examples, as objects with a `json_class`.

export type MatcherCallback = (path: readonly JsonKey[], matcher: JsonObject) => void;

/** Decodes the bit mask in which Ruby stores a pattern's flags. */
const flagsOf = (bits: Json | undefined): string => [..."ixm"].filter((_, at) => Number(bits) & (1 << at)).join("");

/** Returns the example without its matchers, and reports each with its path, in which "*" is any item. */
function extractRubyMatchers(value: Json, onMatcher: MatcherCallback, path: JsonKey[] = []): Json {
  if (Array.isArray(value)) return value.map((item, index) => extractRubyMatchers(item, onMatcher, [...path, index]));
  if (!isObject(value)) return value;
  const { json_class: type, contents = null, data } = value;
  if (type === "Pact::SomethingLike") {
    onMatcher(path, { match: "type" });
    return extractRubyMatchers(contents, onMatcher, path);
  }
  if (type === "Pact::ArrayLike") {
    onMatcher(path, { match: "type", min: value.min ?? 1 });
    return [extractRubyMatchers(contents, onMatcher, [...path, "*"])];
  }
  if (type === "Pact::Term") {
    const matcher = getMember(data, "matcher");
    const flags = flagsOf(getMember(matcher, "o"));
    onMatcher(path, { regex: `${flags && `(?${flags})`}${getMember(matcher, "s")}` });
    return getMember(data, "generate") ?? null;
  }
  return objectFrom(entriesOf(value).map(([key, item]) => [key, extractRubyMatchers(item, onMatcher, [...path, key])]));
}

export type MessageSide = "request" | "response";
export type MultiValueFields = [name: string, values: string[]][];

/** A generator as it is written, with its path in the interaction. */
export interface PactGenerator {
  written: JsonObject;
  place: JsonKey[];
}

/**
 * A request or response of any Pact version. Paths in its trees start with "path", "query", "header", "status" or
 * "body".
 */
export interface PactMessage {
  method: string;
  path: string;
  query: MultiValueFields;
  status: number;
  headers: Pair[];
  body: PactBody | undefined;
  rules: PactRules;
  generators: PathTree<PactGenerator>;
}

type PathEntry = [steps: PactPathStep[], written: Json, place: JsonKey[]];

const PARTS = new Map(Object.entries({ headers: "header", content: "body" }));

export const flattenFields = (fields: MultiValueFields): Pair[] =>
  fields.flatMap(([name, values]) => values.map((value): Pair => [name, value]));

/** Parses a header or query rule's path. A name may have dots and brackets, so only a final index is split off. */
function fieldSteps(path: string): PactPathStep[] {
  const [, name = "", index = ""] = /^(?:\$\.?)?(.*?)(\[(?:\d+|\*)\])?$/s.exec(path) ?? [];
  return [
    ...(name === "*" ? parsePactPath(name) : [name.replace(/^\[(['"])(.*)\1\]$/, "$2")]),
    ...parsePactPath(index),
  ];
}

function stepsToPart(part: string, path: string): PactPathStep[] {
  const name = PARTS.get(part) ?? part;
  if (name === "header") return [name, ...fieldSteps(path.toLowerCase())];
  return [name, ...(name === "query" ? fieldSteps(path) : parsePactPath(path))];
}

/** The entries of `matchingRules` or `generators`. V2 has one flat map, with keys such as `$.body.id`. */
function readPathEntries(written: Json | undefined, place: JsonKey[]): PathEntry[] {
  return entriesOf(isObject(written) ? written : {}).flatMap(([key, value]): PathEntry[] => {
    const [, part, path] = /^\$\.(\w+)(.*)$/s.exec(key) ?? [];
    if (part !== undefined) return [[stepsToPart(part, `$${path}`), value, [...place, key]]];
    if (!isObject(value)) return [];
    const isSingle = Array.isArray(value.matchers) || Object.values(value).some((member) => typeof member === "string");
    if (isSingle) return [[stepsToPart(key, ""), value, [...place, key]]];
    return entriesOf(value).map(([below, each]) => [stepsToPart(key, below), each, [...place, key, below]]);
  });
}

/** The generators inside `arrayContains`, whose paths are relative to their variant's item. */
const variantGenerators = (steps: PactPathStep[], { matchers }: PactRuleList, place: JsonKey[]): PathEntry[] =>
  matchers
    .flatMap((matcher) => (matcher.kind === "arrayContains" ? matcher.variants : []))
    .flatMap(({ index, generators }) =>
      entriesOf(generators).map(([path, each]): PathEntry => [[...steps, index, ...parsePactPath(path)], each, place]),
    );

const readStrings = (value: Json): string[] =>
  value === null ? [""] : toArray<Json>(value).map((each) => toText(each ?? ""));

function readHeaders(written: Json | undefined): Pair[] {
  return entriesOf(isObject(written) ? written : {}).flatMap(([name, value]) => {
    const lines = /^set-cookie$/i.test(name) ? readStrings(value) : [readStrings(value).join(", ")];
    return lines.map((line): Pair => [name, line.replace(/\s*\n\s*/g, " ")]);
  });
}

function readQuery(written: Json | undefined): MultiValueFields {
  if (typeof written === "string") return groupValues(decodePairs(toWire(written)));
  return entriesOf(isObject(written) ? written : {}).map(([name, value]) => [name, readStrings(value)]);
}

export function readMessage(interaction: JsonObject, side: MessageSide, context: InteractionContext): PactMessage {
  const written = interaction[side];
  const rules: PathEntry[] = [];
  const plain = (part: string): Json | undefined => {
    const value = getMember(written, part);
    const found = ([first, ...rest]: readonly JsonKey[], matcher: JsonObject): void => {
      const steps = [first, ...rest].flatMap((key) => (key === "*" ? parsePactPath(key) : (key ?? [])));
      const isHeader = part === "headers";
      rules.push([isHeader ? stepsToPart(part, String(first)) : [part, ...steps], matcher, [side, part]]);
    };
    return value && extractRubyMatchers(value, found);
  };
  const headers = readHeaders(plain("headers"));
  const contentType = headers.find(([name]) => /^content-type$/i.test(name))?.[1];
  const parts = {
    method: toText(plain("method") ?? "GET"),
    path: decodePath(toText(plain("path") ?? "/")),
    query: readQuery(plain("query")),
    status: readInteger(plain("status")) ?? 200,
    headers,
    body: readBody(plain("body"), contentType, interaction.type !== undefined),
  };
  for (const key of ["matchingRules", `${side}MatchingRules`])
    rules.push(...readPathEntries(getMember(written, key), [side, key]));
  const generators = readPathEntries(getMember(written, "generators"), [side, "generators"]);
  const lists = rules.flatMap(([steps, each, place]): [PactPathStep[], PactRuleList][] => {
    const list = readRuleList(each, place, context);
    if (list && !/^(path|query|header|status|body)$/.test(String(steps[0])))
      context.refuse(`a Pact matching rule for "${String(steps[0])}" has no meaning in HTTP`, place);
    if (list) generators.push(...variantGenerators(steps, list, place));
    return list ? [[steps, list]] : [];
  });
  const generatorEntries = generators.flatMap(([steps, each, place]) =>
    isObject(each) ? [[steps, { written: each, place }] as const] : [],
  );
  return { ...parts, rules: PathTree.of(lists), generators: PathTree.of(generatorEntries) };
}
