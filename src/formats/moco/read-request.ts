import type {
  BodyValueDefinition,
  OperatorName,
  RequestDefinition,
  ValueDefinition,
} from "../../contract/definition.js";
import { ParseError } from "../../contract/errors.js";
import { parseJson } from "../../contract/json/parse.js";
import type { Json } from "../../contract/json/value.js";
import type { Condition, Field, JsonCondition, ValueCondition, ValueTest } from "../../contract/model.js";
import type { Place } from "../../contract/place.js";
import type { ReceivedRequest } from "../../contract/received-request.js";
import { placeUri } from "./context.js";
import {
  IN_CODE,
  isLongForm,
  isSet,
  itemsOf,
  membersOf,
  NOTHING,
  readBase64,
  readFile,
  readFlag,
  readRules,
  refuse,
  type Surroundings,
  trim,
} from "./reading.js";

export type RequestInCode = RequestDefinition & { [IN_CODE]?: (request: ReceivedRequest) => boolean };

type Reader<T> = (value: T, at: Place, around: Surroundings) => Condition[];

function testsOf(value: ValueDefinition, at: Place): (ValueTest & { operand: string })[] {
  if (!isLongForm(value)) return [{ operator: "eq", operand: trim(String(value)), at }];
  const tests = membersOf(value, at).map(([operator, operand, place]) => ({
    operator: operator as OperatorName,
    operand: operator === "exist" ? String(readFlag(String(operand), place)) : trim(String(operand)),
    at: place,
  }));
  return tests.length > 0 ? tests : refuse(at, 'Expected a text, or an operator such as { "match": "…" }.');
}

function valueConditions(
  field: Field,
  name: string,
  value: ValueDefinition,
  at: Place,
): (ValueCondition & { operand: string })[] {
  return testsOf(value, at).map(({ operator, operand, at: place }) => ({
    kind: "value",
    field,
    name,
    operator,
    operand,
    at: place,
  }));
}

const capitals =
  (field: Field): Reader<ValueDefinition> =>
  (value, at) =>
    valueConditions(field, "", value, at).map((condition) => {
      const { operator, operand } = condition;
      // Upper-casing a pattern would turn \w into \W.
      if (operator === "match")
        condition.operand = operand.replace(/\\.|\(\?\w+|[a-z]+/g, (part) =>
          /^[a-z]/.test(part) ? part.toUpperCase() : part,
        );
      else if (operator !== "exist") condition.operand = operand.toUpperCase();
      return condition;
    });

const named =
  (field: Field): Reader<Record<string, ValueDefinition>> =>
  (map, at) =>
    membersOf(map, at).flatMap(([name, value, place]) => valueConditions(field, name, value, place));

function jsonCondition(mode: JsonCondition["mode"], written: unknown, at: Place): Condition {
  try {
    const value = typeof written === "string" ? parseJson(written, { lenient: true }) : (written as Json);
    return { kind: "json", mode, sample: { value }, rules: NOTHING, at };
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    return { kind: "json", mode, sample: { value: written as string, fault: error }, rules: NOTHING, at };
  }
}

function bodyConditions(value: BodyValueDefinition | { name: string }, at: Place, inFile?: Surroundings): Condition[] {
  const members: [string, unknown, Place][] = isLongForm(value)
    ? membersOf(value as Record<string, unknown>, at)
    : [["eq", value, at]];
  if (members.length === 0) refuse(at, 'Expected a text, or an operator such as { "json": "…" }.');
  return members.flatMap(([key, operand, place]): Condition[] => {
    const file = inFile && key !== "exist" ? readFile(operand, place, inFile) : undefined;
    if (key === "xml") return [{ kind: "xml", mode: "equal", sample: file ?? String(operand), at: place }];
    if (key === "json")
      return [
        file
          ? { kind: "json", mode: "equal", sample: file, rules: NOTHING, at: place }
          : jsonCondition("equal", operand, place),
      ];
    const conditions = valueConditions("text", "", { [key === "name" ? "eq" : key]: operand }, at);
    return conditions.map((condition) => ({ ...condition, operand: file ?? condition.operand, at: place }));
  });
}

/** In the order in which they are tested: what is cheap comes first. */
const READERS: { [K in Exclude<keyof RequestDefinition, "json_match">]-?: Reader<NonNullable<RequestDefinition[K]>> } =
  {
    method: capitals("method"),
    uri: (value, at, around) =>
      valueConditions("uri", "", value, at).flatMap((condition) => placeUri(condition, around)),
    version: capitals("version"),
    queries: named("query"),
    exact_queries: (map, at) => {
      const lists = membersOf(map, at).map(([name, values, place]): [string, ValueTest[]] => [
        name,
        itemsOf(values, place).map(([value, itemAt]) => testsOf(value, itemAt)[0] as ValueTest),
      ]);
      return [{ kind: "exactQueries", queries: new Map(lists), at }];
    },
    headers: named("header"),
    cookies: named("cookie"),
    forms: named("form"),
    text: (value, at) => bodyConditions(value, at),
    file: bodyConditions,
    path_resource: bodyConditions,
    base64: (text, at) => [{ kind: "bytes", bytes: readBase64(text, at), at }],
    json: (value, at) => [jsonCondition("equal", value, at)],
    json_contains: (value, at) => [jsonCondition("contains", value, at)],
    xml: (sample, at) => [{ kind: "xml", mode: "equal", sample, at }],
    struct: (samples, at) =>
      membersOf(samples, at).map(([key, sample, place]) =>
        key === "json"
          ? jsonCondition("struct", sample, place)
          : { kind: "xml", mode: "struct", sample: String(sample), at: place },
      ),
    json_paths: named("jsonPath"),
    xpaths: named("xpath"),
    all_of: (requests, at, around) =>
      itemsOf(requests, at).flatMap(([request, place]) => readRequest(request, place, around)),
    any_of: (requests, at, around) => [
      {
        kind: "any",
        options: itemsOf(requests, at).map(([request, place]) => readRequest(request, place, around)),
        at,
      },
    ],
    not: (request, at, around) => [{ kind: "not", conditions: readRequest(request, at, around), at }],
  };

const RANKS = new Map(Object.keys(READERS).map((key, rank) => [key, rank]));

export function readRequest(request: RequestInCode, at: Place, around: Surroundings): Condition[] {
  const conditions: Condition[] = [];
  const keys = Object.keys(request).filter((key) => RANKS.has(key)) as (keyof typeof READERS)[];
  for (const key of keys.sort((a, b) => (RANKS.get(a) ?? 0) - (RANKS.get(b) ?? 0))) {
    if (isSet(request[key])) conditions.push(...READERS[key](request[key] as never, at.child(key), around));
  }
  if (isSet(request.json_match)) {
    const json = conditions.find((condition) => condition.kind === "json");
    if (!json) refuse(at.child("json_match"), '"json_match" needs an example beside it, in "json" or "json_contains".');
    json.rules = readRules(request.json_match, at.child("json_match"));
  }
  const test = request[IN_CODE];
  if (test) conditions.push({ kind: "function", test, at });
  return conditions;
}
