// A value test is one operator with its operand. Every kind of condition that compares strings uses these functions.

import { valuesNamed } from "../http/text.js";
import { antPath } from "../languages/ant-path.js";
import { javaRegex } from "../languages/regex/regex.js";
import { readFileRef } from "../load/files.js";
import type { Condition, RequestField, ValueTest } from "../model/condition.js";
import type { FileRef } from "../model/file-ref.js";
import type { Mismatch } from "../model/mismatch.js";
import type { ProblemCollector } from "../model/problem-collector.js";
import type { VariableFiller, Variables } from "../model/variables.js";
import { allConditions } from "../model/walk.js";
import type { RouteKey } from "./condition-kind.js";
import { FIELDS, type FieldValues } from "./fields.js";
import { OPERATORS, OPERATORS_WITH_VARIABLES, type RequestBindings, type TextTest, textTest } from "./operators.js";

/** A file is read on every call, as in Moco, so that an edit takes effect at once. */
export const operandText = (operand: string | FileRef): string =>
  typeof operand === "string" ? operand : readFileRef(operand).toString();

export function compileValueTest(
  { operator, operand }: ValueTest,
  variables: Variables,
  place: "uri" | "body" | "field",
): (values: FieldValues, bound?: RequestBindings) => boolean {
  if (operator === "exist") return (values) => values.length > 0 === (operand === "true");
  const fixed = typeof operand === "string" ? textTest(operator, operand, variables, place) : undefined;
  return (values, bound) => {
    const test: TextTest = fixed ?? OPERATORS[operator].test(operandText(operand));
    return values.some((value) => value !== null && test(value, bound));
  };
}

export function describeTest(
  { operator, operand }: ValueTest,
  values: FieldValues,
): Pick<Mismatch, "expected" | "actual" | "wanted"> {
  const actual = values.length > 1 ? values : values[0];
  if (operator === "exist") return { actual, wanted: operand === "true" ? "a value" : "nothing" };
  const text = operandText(operand);
  return operator === "eq" ? { expected: text, actual } : { actual, wanted: OPERATORS[operator].wanted + text };
}

export function fillTest<T extends ValueTest>(test: T, filler: VariableFiller, place?: "body"): T {
  const { operator, operand } = test;
  return typeof operand === "string" && OPERATORS_WITH_VARIABLES.includes(operator)
    ? { ...test, operand: filler.text(operand, place) }
    : test;
}

export function testRouteKeys(
  field: RequestField,
  name: string,
  { operator, operand }: ValueTest,
  variables: Variables,
): RouteKey[] {
  if (operator !== "eq" || typeof operand !== "string" || variables.namesIn(operand).length > 0) return [];
  return [
    {
      id: `${field} ${name}`,
      value: operand,
      mayRepeat: name !== "",
      // The index serves all formats, so it looks a query up both with and without Moco's `;` as a separator.
      read: (request) =>
        field === "query" && request.target.includes(";")
          ? [...new Set(valuesNamed([...request.queries, ...request.standardQueries], name))]
          : FIELDS[field].read(request, name),
    },
  ];
}

export function inspectTest({ operator, operand, at }: ValueTest, found: ProblemCollector): void {
  if (typeof operand !== "string") return;
  if (operator === "match") found.tryCompile("regular expression", at, () => javaRegex(operand));
  if (operator === "path") found.tryCompile("path pattern", at, () => javaRegex(antPath(operand).pattern));
}

/** The `{names}` in the path patterns of the conditions. */
export const namesInPaths = (conditions: readonly Condition[]): string[] =>
  allConditions(conditions).flatMap((each) =>
    each.kind === "value" && each.operator === "path" && typeof each.operand === "string"
      ? antPath(each.operand).names
      : [],
  );
