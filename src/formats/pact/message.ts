import { decodePairs, decodePath, type Pair, toWire } from "../../http/text.js";
import { toText } from "../../json/print.js";
import { entriesOf, getMember, isObject, type Json, type JsonKey, type JsonObject } from "../../json/value.js";
import { groupBy, toArray } from "../../util/collections.js";
import { type PactBody, readBody } from "./body.js";
import { countIn, type RuleList, type Rules, readRuleList } from "./matchers.js";
import { PathTree, type Step, stepsOf } from "./path-tree.js";
import type { Reading } from "./reading.js";
import { withoutTerms } from "./ruby-terms.js";

export type Side = "request" | "response";
export type Fields = [name: string, values: string[]][];

/** A generator as it is written, with its path in the interaction. */
export interface Generator {
  written: JsonObject;
  place: JsonKey[];
}

/**
 * A request or response of any Pact version. Paths in its trees start with "path", "query", "header", "status" or
 * "body".
 */
export interface Message {
  method: string;
  path: string;
  query: Fields;
  status: number;
  headers: Pair[];
  body: PactBody | undefined;
  rules: Rules;
  generators: PathTree<Generator>;
}

type Addressed = [steps: Step[], written: Json, place: JsonKey[]];

const PARTS = new Map(Object.entries({ headers: "header", content: "body" }));

export const fieldsOf = (pairs: readonly Pair[]): Fields =>
  Array.from(
    groupBy(pairs, ([name]) => name),
    ([name, group]) => [name, group.map(([, value]) => value)],
  );

export const pairsIn = (fields: Fields): Pair[] =>
  fields.flatMap(([name, values]) => values.map((value): Pair => [name, value]));

/**
 * Parses the path of a header or query rule. Names may contain dots and brackets, so only a final index is split off.
 */
function fieldSteps(path: string): Step[] {
  const [, name = "", index = ""] = /^(?:\$\.?)?(.*?)(\[(?:\d+|\*)\])?$/s.exec(path) ?? [];
  return [...(name === "*" ? stepsOf(name) : [name.replace(/^\[(['"])(.*)\1\]$/, "$2")]), ...stepsOf(index)];
}

function address(part: string, path: string): Step[] {
  const name = PARTS.get(part) ?? part;
  if (name === "header") return [name, ...fieldSteps(path.toLowerCase())];
  return [name, ...(name === "query" ? fieldSteps(path) : stepsOf(path))];
}

/** The entries of `matchingRules` or `generators`. V2 has one flat map, with keys such as `$.body.id`. */
function addressed(written: Json | undefined, place: JsonKey[]): Addressed[] {
  return entriesOf(isObject(written) ? written : {}).flatMap(([key, value]): Addressed[] => {
    const [, part, path] = /^\$\.(\w+)(.*)$/s.exec(key) ?? [];
    if (part !== undefined) return [[address(part, `$${path}`), value, [...place, key]]];
    if (!isObject(value)) return [];
    const isSingle = Array.isArray(value.matchers) || Object.values(value).some((member) => typeof member === "string");
    if (isSingle) return [[address(key, ""), value, [...place, key]]];
    return entriesOf(value).map(([below, each]) => [address(key, below), each, [...place, key, below]]);
  });
}

/** The generators inside `arrayContains`, whose paths are relative to their variant's item. */
const variantGenerators = (steps: Step[], { matchers }: RuleList, place: JsonKey[]): Addressed[] =>
  matchers
    .flatMap((matcher) => (matcher.kind === "arrayContains" ? matcher.variants : []))
    .flatMap(({ index, generators }) =>
      entriesOf(generators).map(([path, each]): Addressed => [[...steps, index, ...stepsOf(path)], each, place]),
    );

const textsOf = (value: Json): string[] =>
  value === null ? [""] : toArray<Json>(value).map((each) => toText(each ?? ""));

function readHeaders(written: Json | undefined): Pair[] {
  return entriesOf(isObject(written) ? written : {}).flatMap(([name, value]) => {
    const lines = /^set-cookie$/i.test(name) ? textsOf(value) : [textsOf(value).join(", ")];
    return lines.map((line): Pair => [name, line.replace(/\s*\n\s*/g, " ")]);
  });
}

function readQuery(written: Json | undefined): Fields {
  if (typeof written === "string") return fieldsOf(decodePairs(toWire(written)));
  return entriesOf(isObject(written) ? written : {}).map(([name, value]) => [name, textsOf(value)]);
}

export function readMessage(interaction: JsonObject, side: Side, reading: Reading): Message {
  const written = interaction[side];
  const rules: Addressed[] = [];
  const plain = (part: string): Json | undefined => {
    const value = getMember(written, part);
    const found = ([first, ...rest]: readonly JsonKey[], matcher: JsonObject): void => {
      const steps = [first, ...rest].flatMap((key) => (key === "*" ? stepsOf(key) : (key ?? [])));
      const isHeader = part === "headers";
      rules.push([isHeader ? address(part, String(first)) : [part, ...steps], matcher, [side, part]]);
    };
    return value && withoutTerms(value, found);
  };
  const headers = readHeaders(plain("headers"));
  const contentType = headers.find(([name]) => /^content-type$/i.test(name))?.[1];
  const parts = {
    method: toText(plain("method") ?? "GET"),
    path: decodePath(toText(plain("path") ?? "/")),
    query: readQuery(plain("query")),
    status: countIn(plain("status")) ?? 200,
    headers,
    body: readBody(plain("body"), contentType, interaction.type !== undefined),
  };
  for (const key of ["matchingRules", `${side}MatchingRules`])
    rules.push(...addressed(getMember(written, key), [side, key]));
  const generators = addressed(getMember(written, "generators"), [side, "generators"]);
  const lists = rules.flatMap(([steps, each, place]): [Step[], RuleList][] => {
    const list = readRuleList(each, place, reading);
    if (list && !/^(path|query|header|status|body)$/.test(String(steps[0])))
      reading.refuse(`a Pact matching rule for "${String(steps[0])}" has no meaning in HTTP`, place);
    if (list) generators.push(...variantGenerators(steps, list, place));
    return list ? [[steps, list]] : [];
  });
  return {
    ...parts,
    rules: PathTree.of(lists),
    generators: PathTree.of(
      generators.flatMap(([steps, each, place]) =>
        isObject(each) ? [[steps, { written: each, place }] as const] : [],
      ),
    ),
  };
}
