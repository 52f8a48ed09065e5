import type { FormPart } from "../../http/multipart.js";
import { toText } from "../../json/print.js";
import type { Json } from "../../json/value.js";
import { parseJsonPath } from "../../languages/json-path/parse.js";
import { selectSteps } from "../../languages/json-path/select.js";
import { SOURCES } from "../../match/kinds/within.js";
import { type MockRequest, NO_BYTES } from "../../match/request.js";
import { operandText } from "../../match/value-test.js";
import type { Condition, UploadCondition, ValueCondition, ValueTest } from "../../model/condition.js";
import type { MismatchPath } from "../../model/mismatch-path.js";
import { isCredential } from "../../model/value-heuristics.js";
import { positiveConditions } from "../../model/walk.js";
import { OTHER_NUMBERS, OTHER_STRINGS } from "../../schema/generate/scalars.js";
import { removeMember, replaceValue, type ValueChange } from "../../shape/samples/change.js";
import { groupBy } from "../../util/collections.js";
import { inferLeaf } from "../json-builder.js";
import { hasName, readFields, replaceFields, replaceParts } from "../request-fields.js";
import { buildValue, mustBeAbsent, type ValueContext } from "../values.js";
import { type ChangeContext, type ChangeKind, changeJson, type RequestChange } from "./request-change.js";
import { longTextLength, textOfLength } from "./value-changes.js";

// Lists the changes to the fields that a contract tests as text: query parameters, headers, cookies, form fields, files,
// and the values of `json_paths`.

const LOCATIONS = { query: "queries", header: "headers", cookie: "cookies", form: "forms" } as const;
const OTHER_TEXTS = [...OTHER_STRINGS, ...OTHER_NUMBERS.map(String)];
const PATTERN_SAMPLES = 4;

/** One field, with all the tests that any option of the contract has for it. */
interface TestedField {
  path: MismatchPath;
  tests: readonly ValueCondition[];
  /** Its value in the example. */
  present: string | undefined;
  set(request: MockRequest, text: string | undefined): MockRequest;
  /** Returns the JSON value that a text stands for. Without this function, the text is sent as it is. */
  toValue?(text: string): Json;
}

/** Returns the conditions that test a named field. Those inside `within` are rewritten as tests of that field. */
function fieldTests(condition: Condition): ValueCondition[] {
  if (condition.kind === "value") return [condition];
  if (condition.kind === "exactQueries")
    return [...condition.queries].flatMap(([name, tests]) =>
      tests.map((test) => ({ ...test, kind: "value", field: "query", name })),
    );
  const field = condition.kind === "within" ? SOURCES[condition.source].field : undefined;
  if (condition.kind !== "within" || !field) return [];
  const { name, at } = condition;
  const inner = positiveConditions(condition.wanted.flat()).filter((each) => each.kind === "value");
  const tests = inner.filter((each) => each.field === "text").map((each) => ({ ...each, field, name }));
  return tests.length > 0 ? tests : [{ kind: "value", field, name, operator: "exist", operand: "true", at }];
}

function testedField(tests: readonly ValueCondition[], { example, isFixed }: ChangeContext): TestedField | undefined {
  const { field, name } = tests[0] as ValueCondition;
  if (field === "jsonPath") {
    const [found] = example.json === undefined ? [] : selectSteps(parseJsonPath(name).steps, example.json);
    if (!found || typeof found.value === "object" || isCredential(found.path, toText(found.value))) return undefined;
    const toValue = (text: string): Json => inferLeaf(text, found.value);
    const set: TestedField["set"] = (request, text) =>
      changeJson(request, [{ path: found.path, value: text === undefined ? undefined : toValue(text) }]);
    return { path: ["json", ...found.path], tests, present: toText(found.value), set, toValue };
  }
  const location = LOCATIONS[field as keyof typeof LOCATIONS];
  if (!location || isFixed(location, name)) return undefined;
  const isOwn = hasName(location, name);
  const set: TestedField["set"] = (request, text) =>
    replaceFields(request, location, isOwn, text === undefined ? [] : [[name, text]]);
  return {
    path: [location, name],
    tests,
    present: readFields(example, location).find(([each]) => isOwn(each))?.[1],
    set,
  };
}

function changesTo({ path, tests, present, set, toValue }: TestedField, context: ValueContext): RequestChange[] {
  const demands = tests.filter((test) => !mustBeAbsent([test]));
  const [first] = demands;
  if (!first) return [];
  const change = (kind: ChangeKind, text: string | undefined, at = first.at): RequestChange => {
    const { description } = text === undefined ? removeMember([]) : describeValue(toValue?.(text) ?? text);
    return { kind, path, description, at, apply: (request) => set(request, text) };
  };
  const open = demands.filter(({ operator }) => operator !== "eq");
  const listed = demands
    .filter(({ operator }) => operator === "eq")
    .map(({ operand, at }) => change("stated", operandText(operand), at));
  const samples = Array.from(
    { length: open.length > 0 ? PATTERN_SAMPLES : 0 },
    (_, seed) => buildValue(open, first.field, { ...context, seed }) ?? [],
  ).flat();
  const others = open.length > 0 ? [...samples, ...OTHER_TEXTS, "x".repeat(longTextLength({ isText: true }))] : [];
  const added = present === undefined && listed.length === 0 ? samples.slice(0, 1) : [];
  return [
    ...(present === undefined ? [] : [change("stated", undefined), change("invalid", undefined)]),
    ...listed,
    ...added.map((text) => change("stated", text)),
    ...others.map((text) => change("valid", text)),
    ...(open.length > 0 || listed.length > 1 ? [change("invalid", "wrong value!")] : []),
  ];
}

const describeValue = (value: Json): ValueChange =>
  typeof value === "string" && /^x{100,}$/.test(value)
    ? textOfLength([], value.length)
    : replaceValue([], value, "value");

function fileChanges({ field, content, at }: UploadCondition, { example }: ChangeContext): RequestChange[] {
  const isOwn = hasName("forms", field);
  const file = example.parts?.find(({ name }) => isOwn(name));
  if (!file) return [];
  const change = (kind: ChangeKind, description: string, parts: FormPart[]): RequestChange => ({
    kind,
    path: ["files", field],
    description,
    at,
    apply: (request) => replaceParts(request, isOwn, parts),
  });
  const empty = content === undefined ? [change("valid", "is empty", [{ ...file, bytes: NO_BYTES }])] : [];
  return [change("stated", "is absent", []), change("invalid", "is absent", []), ...empty];
}

/** The absence of a field is listed as both stated and invalid. The matcher later keeps the one that is true. */
export function textFieldChanges(
  conditions: readonly Condition[],
  context: ChangeContext,
  values: ValueContext,
): RequestChange[] {
  const byField = groupBy(
    conditions.flatMap(fieldTests),
    ({ field, name }) => `${field} ${field === "header" ? name.toLowerCase() : name}`,
  );
  const hasVariable = ({ operand }: ValueTest): boolean => typeof operand === "string" && context.hasVariable(operand);
  const fields = [...byField.values()]
    .filter((tests) => !tests.some(hasVariable))
    .flatMap((tests) => testedField(tests, context) ?? []);
  return [
    ...fields.flatMap((field) => changesTo(field, values)),
    ...conditions.flatMap((condition) => (condition.kind === "upload" ? fileChanges(condition, context) : [])),
  ];
}
