import { valuesNamed } from "../../http/text.js";
import type { ConditionOf, ValueTest } from "../../model/condition.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { MismatchPath } from "../../model/mismatch-path.js";
import type { Variables } from "../../model/variables.js";
import { ABSENT, all, closedObject, everyItem, item, NOTHING, PRESENT, type ValueSet } from "../../solver/sets.js";
import type { ConditionKind, RequestMatcher } from "../condition-kind.js";
import type { RequestBindings } from "../operators.js";
import type { MockRequest } from "../request.js";
import { withPart } from "../sets/request-sets.js";
import { valueTestSet } from "../sets/string-sets.js";
import { compileValueTest, describeTest, fillTest, inspectTest, testRouteKeys } from "../value-test.js";

type ExactQueries = ConditionOf<"exactQueries">;

const testsIn = ({ queries }: ExactQueries): [string, ValueTest][] =>
  [...queries].flatMap(([name, tests]) => tests.map((test): [string, ValueTest] => [name, test]));

function compile({ queries, at }: ExactQueries, variables: Variables): RequestMatcher {
  const compiled = new Map(
    Array.from(queries, ([name, tests]) => [
      name,
      tests.map((test) => ({ test, holds: compileValueTest(test, variables, "field") })),
    ]),
  );
  const diff = (request: MockRequest, bound?: RequestBindings): Mismatch[] => {
    const found: Mismatch[] = [];
    for (const name of new Set([...queries.keys(), ...request.queries.map(([sent]) => sent)])) {
      const values = valuesNamed(request.queries, name);
      const tests = compiled.get(name) ?? [];
      for (let index = 0; index < Math.max(values.length, tests.length); index++) {
        const value = values.slice(index, index + 1);
        const wanted = tests[index];
        const path: MismatchPath = index > 0 ? ["queries", name, index] : ["queries", name];
        if (!wanted) found.push({ path, actual: value[0], at });
        else if (!wanted.holds(value, bound))
          found.push({ path, ...describeTest(wanted.test, value), at: wanted.test.at });
      }
    }
    return found;
  };
  return { test: (request, bound) => diff(request, bound).length === 0, explain: diff };
}

function valuesSet(tests: readonly ValueTest[], variables: Variables): ValueSet {
  const sets = tests.map((test) =>
    test.operator === "exist" && test.operand !== "true"
      ? ABSENT
      : all([PRESENT, valueTestSet(test, variables, "field")]),
  );
  const list = all([...sets.map((set, index) => item(index, set)), everyItem(NOTHING, sets.length)]);
  return sets.every((set) => set === ABSENT) ? ABSENT : list;
}

/** The query must have these parameters and no others, each with these values in this order. */
export const exactQueries: ConditionKind<ExactQueries> = {
  compile,
  slot: () => ({ part: "query" }),
  constraints: (condition, constraints) => constraints.exactQueries.push(...testsIn(condition)),
  keys: (condition, variables) =>
    testsIn(condition).flatMap(([name, test]) => testRouteKeys("query", name, test, variables)),
  fill: (condition, filler) => ({
    ...condition,
    queries: new Map(
      Array.from(condition.queries, ([name, tests]) => [name, tests.map((test) => fillTest(test, filler))]),
    ),
  }),
  set: ({ queries }, variables) =>
    withPart("query", closedObject(Array.from(queries, ([name, tests]) => [name, valuesSet(tests, variables)]))),
  defects(condition, found) {
    for (const [, test] of testsIn(condition)) inspectTest(test, found);
  },
};
