import { ParseError, UsageError } from "../contract/errors.js";
import { stringsIn } from "../contract/json/value.js";
import type { Mismatch } from "../contract/mismatch.js";
import type { Condition, JsonCondition, ValueCondition, ValueTest } from "../contract/model.js";
import type { Place } from "../contract/place.js";
import type { Variables } from "../contract/variables.js";
import { valuesNamed } from "../http/text.js";
import { FileError, readFileRef } from "../load/files.js";
import { diffJson, type JsonComparison } from "../shape/json-diff.js";
import { diffXml } from "../shape/xml-diff.js";
import { parseXml } from "../syntax/xml.js";
import { FIELDS, type Values } from "./fields.js";
import { mountedFile } from "./mount.js";
import { type Bindings, OPERATORS, type TextTest, textTest } from "./operators.js";
import type { MockRequest } from "./request.js";
import { jsonSample, textSample, xmlSample } from "./samples.js";

/** A compiled condition. It tests a request, and can say why one fails. */
export interface Check {
  test(request: MockRequest, bound?: Bindings): boolean;
  explain(request: MockRequest): Mismatch[];
}

const bodyOf = (request: MockRequest): string | undefined => (request.body.length > 0 ? request.text : undefined);

/** A check with one way to fail. */
const simple = (
  test: Check["test"],
  at: Place,
  describe: (request: MockRequest) => Omit<Mismatch, "at" | "expected"> & Partial<Mismatch>,
): Check => ({
  test,
  explain: (request) => (test(request) ? [] : [{ expected: undefined, ...describe(request), at }]),
});

function valuesTest(
  { operator, operand }: ValueTest,
  variables: Variables,
  place: "uri" | "body" | "field",
): (values: Values, bound?: Bindings) => boolean {
  if (operator === "exist") return (values) => values.length > 0 === (operand === "true");
  const fixed = typeof operand === "string" ? textTest(operator, operand, variables, place) : undefined;
  return (values, bound) => {
    const test: TextTest = fixed ?? OPERATORS[operator].test(textSample(operand));
    return values.some((value) => value !== null && test(value, bound));
  };
}

function describeTest(
  { operator, operand }: ValueTest,
  values: Values,
): Pick<Mismatch, "expected" | "actual" | "wanted"> {
  const actual = values.length > 1 ? values : values[0];
  if (operator === "exist") return { expected: undefined, actual, wanted: operand === "true" ? "a value" : "nothing" };
  const text = textSample(operand);
  return operator === "eq"
    ? { expected: text, actual }
    : { expected: undefined, actual, wanted: OPERATORS[operator].wanted + text };
}

function valueCheck(condition: ValueCondition, variables: Variables): Check {
  const { field, name, operator, operand, at } = condition;
  const { read, label } = FIELDS[field];
  const holds = valuesTest(condition, variables, field === "uri" ? "uri" : field === "text" ? "body" : "field");
  let test: Check["test"] = (request, bound) => holds(read(request, name), bound);
  if (field === "uri") {
    test = (request, bound) =>
      holds([request.path], bound) || (request.rawPath !== request.path && holds([request.segmentedPath], bound));
  } else if (typeof operand !== "string" && operator === "eq") {
    test = (request) =>
      request.body.length > 0 &&
      (request.body.equals(readFileRef(operand)) || (!request.text.includes("\ufffd") && holds([request.text])));
  }
  return simple(test, at, (request) => ({ path: label(name), ...describeTest(condition, read(request, name)) }));
}

function jsonCheck(condition: JsonCondition, variables: Variables): Check {
  const { mode, rules, at, sample } = condition;
  const mayHoldVariables =
    !("value" in sample) || stringsIn(sample.value).some((text) => variables.namesIn(text).length > 0);
  const diff = (request: MockRequest, stopAtFirst: boolean, bound?: Bindings): Mismatch[] => {
    const { json } = request;
    if (json === undefined) return [{ path: "body", expected: undefined, wanted: "JSON", actual: bodyOf(request), at }];
    const placeholder: JsonComparison["placeholder"] = (expected, actual) => {
      const name = variables.soleName(expected);
      if (name !== undefined) bound?.variables.set(name, actual);
      if (name !== undefined || variables.namesIn(expected).length === 0) return name === undefined ? undefined : true;
      return typeof actual === "string" && textTest("eq", expected, variables, "field")(actual, bound);
    };
    const extraKeys = mode !== "equal";
    const shapeOnly = mode === "struct";
    return diffJson(jsonSample(condition), json, {
      at,
      rules,
      extraKeys,
      shapeOnly,
      decimalsAsDoubles: true,
      stopAtFirst,
      placeholder: mayHoldVariables ? placeholder : undefined,
    });
  };
  return {
    test: (request, bound) => request.json !== undefined && diff(request, true, bound).length === 0,
    explain: (request) => diff(request, false),
  };
}

function xmlCheck({ sample, mode, at }: Condition & { kind: "xml" }, variables: Variables): Check {
  const fixed = typeof sample === "string" ? parseXml(sample) : undefined;
  const diff = (request: MockRequest, bound?: Bindings): Mismatch[] => {
    if (!request.xml) return [{ path: "body", expected: undefined, wanted: "XML", actual: bodyOf(request), at }];
    const sameText = (expected: string, actual: string): boolean =>
      textTest("eq", expected, variables, "body")(actual, bound);
    return diffXml((fixed ?? parseXml(xmlSample(sample))).root, request.xml.root, {
      at,
      shapeOnly: mode === "struct",
      sameText,
    });
  };
  return { test: (request, bound) => diff(request, bound).length === 0, explain: diff };
}

function exactQueriesCheck({ queries, at }: Condition & { kind: "exactQueries" }, variables: Variables): Check {
  const compiled = new Map(
    Array.from(queries, ([name, tests]) => [name, tests.map((test) => valuesTest(test, variables, "field"))]),
  );
  const diff = (request: MockRequest, bound?: Bindings): Mismatch[] =>
    [...new Set([...queries.keys(), ...request.queries.map(([name]) => name)])].flatMap((name) => {
      const [values, tests = []] = [valuesNamed(request.queries, name), queries.get(name)];
      return Array.from({ length: Math.max(values.length, tests.length) }, (_, index): Mismatch[] => {
        const value = values.slice(index, index + 1);
        const test = tests[index];
        const path = `queries.${name}${index > 0 ? `[${index}]` : ""}`;
        if (!test) return [{ path, expected: undefined, actual: value[0], at }];
        return compiled.get(name)?.[index]?.(value, bound) ? [] : [{ path, ...describeTest(test, value), at: test.at }];
      }).flat();
    });
  return { test: (request, bound) => diff(request, bound).length === 0, explain: diff };
}

/** A promise is always truthy, so an async function would match every request. */
function decided(verdict: unknown): boolean {
  if (verdict instanceof Promise) throw new UsageError("the function of a conditional matcher cannot be async");
  return Boolean(verdict);
}

function compile(condition: Condition, variables: Variables): Check {
  const { at } = condition;
  switch (condition.kind) {
    case "value":
      return valueCheck(condition, variables);
    case "json":
      return jsonCheck(condition, variables);
    case "xml":
      return xmlCheck(condition, variables);
    case "exactQueries":
      return exactQueriesCheck(condition, variables);
    case "bytes":
      return simple(
        (request) => request.body.equals(condition.bytes),
        at,
        (request) => ({ path: "body", wanted: `${condition.bytes.length} given bytes`, actual: bodyOf(request) }),
      );
    case "mount":
      return simple(
        (request) => mountedFile(condition.mount, request.path) !== undefined,
        at,
        (request) => ({
          path: "uri",
          wanted: `a file of "${condition.mount.dir.name}" below ${condition.mount.prefix}`,
          actual: request.path,
        }),
      );
    case "function":
      return simple(
        (request) => decided(condition.test(request.toReceived())),
        at,
        () => ({ path: "conditional", expected: true, actual: false }),
      );
    case "not": {
      const inner = compileConditions(condition.conditions, variables);
      return simple(
        (request) => !inner.test(request),
        at,
        () => ({ path: "not", wanted: "a request that does not match this", actual: "one that does" }),
      );
    }
    case "any": {
      const options = condition.options.map((option) => compileConditions(option, variables));
      return {
        test: (request, bound) =>
          options.some((option) => option.test(request) && (!bound || option.test(request, bound))),
        explain: (request) =>
          options.map((option) => option.explain(request)).sort((a, b) => a.length - b.length)[0] ?? [
            { path: "any_of", expected: undefined, wanted: "an option", actual: undefined, at },
          ],
      };
    }
  }
}

/** A bad pattern or a missing file spoils only its own contract: it is a miss that says why. */
function asMiss(error: unknown, at: Place): Mismatch[] {
  if (!(error instanceof ParseError) && !(error instanceof FileError)) throw error;
  return [{ path: "contract", expected: undefined, wanted: "a usable matcher", actual: error.message, at }];
}

/** A check that holds when all the conditions do. */
export function compileConditions(conditions: readonly Condition[], variables: Variables): Check {
  const compiled: Check[] = [];
  const check = (index: number): Check => {
    compiled[index] ??= compile(conditions[index] as Condition, variables);
    return compiled[index];
  };
  return {
    test(request, bound) {
      for (let index = 0; index < conditions.length; index++) {
        try {
          if (!check(index).test(request, bound)) return false;
        } catch (error) {
          return asMiss(error, (conditions[index] as Condition).at).length === 0;
        }
      }
      return true;
    },
    explain: (request) =>
      conditions.flatMap(({ at }, index) => {
        try {
          return check(index).explain(request);
        } catch (error) {
          return asMiss(error, at);
        }
      }),
  };
}
