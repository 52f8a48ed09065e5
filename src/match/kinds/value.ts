import { METHODS } from "node:http";
import { javaRegex } from "../../languages/regex/regex.js";
import { readFileRef } from "../../load/files.js";
import type { ValueCondition } from "../../model/condition.js";
import type { Variables } from "../../model/variables.js";
import { not } from "../../solver/sets.js";
import { didYouMean } from "../../util/wording.js";
import { BODY_SLOT, type ConditionKind, type RequestMatcher, simpleMatcher } from "../condition-kind.js";
import { FIELDS, inspectSelector } from "../fields.js";
import { type PathPrefix, testPrefix } from "../path-prefix.js";
import { FIELD_SETS } from "../sets/field-sets.js";
import { compileValueTest, describeTest, fillTest, inspectTest, operandText, testRouteKeys } from "../value-test.js";

const LOOKS_LIKE_REGEX = /\.[*+]|\\[dws.]|\[\^?\w-\w|\[\^|^\/?\^|\(.*\|.*\)|\/\*+(?:\/|$)/;

/** Node's server accepts only the methods in its list. A `{variable}` may stand for one of them. */
const isKnownMethod = (method: string): boolean => METHODS.includes(method) || /\{.+\}/.test(method);

function compileTest(condition: ValueCondition, variables: Variables): RequestMatcher["test"] {
  const { field, name, operator, operand } = condition;
  if (field === "uri") {
    const passes = compileValueTest(condition, variables, "uri");
    return (request, bound) =>
      passes([request.path], bound) || (request.rawPath !== request.path && passes([request.segmentedPath], bound));
  }
  const passes = compileValueTest(condition, variables, field === "text" ? "body" : "field");
  const { read } = FIELDS[field];
  if (typeof operand === "string" || operator !== "eq") return (request, bound) => passes(read(request, name), bound);
  return (request) =>
    request.body.length > 0 &&
    (request.body.equals(readFileRef(operand)) || (!request.text.includes("\ufffd") && passes([request.text])));
}

/** A target is percent-encoded and includes the query, so it equals the path only up to the first `%` or `?`. */
const targetPrefix = ({ start }: PathPrefix): PathPrefix => ({
  start: /^[ -$&->@-~]*/.exec(start)?.[0] ?? "",
  open: true,
});

/** One field of the request, compared as a string. */
export const value: ConditionKind<ValueCondition> = {
  compile(condition, variables) {
    const { field, name, at } = condition;
    const { read, path } = FIELDS[field];
    return simpleMatcher(compileTest(condition, variables), at, (request) => ({
      path: path(name),
      ...describeTest(condition, read(request, name)),
    }));
  },
  slot({ field, name }) {
    const { part } = FIELDS[field];
    return part === "body" ? BODY_SLOT : { part, name: part === "header" ? name.toLowerCase() : name };
  },
  constraints: (condition, constraints) => constraints.values.push(condition),
  isLiteral: ({ operator, field }) => operator === "eq" && !FIELDS[field].selector,
  paths(condition, variables) {
    const { field } = condition;
    const shape = field === "uri" || field === "target" ? testPrefix(condition, variables) : undefined;
    return shape && [field === "uri" ? shape : targetPrefix(shape)];
  },
  keys: (condition, variables) =>
    condition.field === "uri" ? [] : testRouteKeys(condition.field, condition.name, condition, variables),
  fill(condition, filler) {
    const filled = fillTest(condition, filler, condition.field === "text" ? "body" : undefined);
    return filled.operand === condition.operand ? condition : { ...filled, rawUri: undefined, link: undefined };
  },
  set(condition, variables) {
    const set = FIELD_SETS[condition.field](condition, variables);
    return condition.operator === "exist" && condition.operand !== "true" ? not(set) : set;
  },
  defects(condition, found) {
    inspectSelector(condition.field, condition.name, condition.at, found);
    inspectTest(condition, found);
  },
  lint({ field, operator, operand, rawUri, at }, found) {
    if (
      field === "uri" &&
      operator === "eq" &&
      typeof operand === "string" &&
      !rawUri &&
      LOOKS_LIKE_REGEX.test(operand)
    )
      found.warn(at, 'This uri is compared as plain text. For a pattern, write { "match": "…" } or { "path": "…" }.');
    if (field === "method" && operator === "eq" && typeof operand === "string" && !isKnownMethod(operand))
      found.warn(at, `"${operand}" is not an HTTP method, so no request matches.${didYouMean(operand, METHODS, 2)}`);
    if (operator === "match" && typeof operand !== "string")
      found.tryCompile("regular expression in this file", at, () => javaRegex(operandText(operand)));
  },
};
