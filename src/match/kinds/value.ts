import { javaRegex } from "../../languages/regex/regex.js";
import { readFileRef } from "../../load/files.js";
import type { ValueCondition } from "../../model/contract.js";
import type { Variables } from "../../model/variables.js";
import { not } from "../../solver/sets.js";
import { FIELD_SETS } from "../field-set.js";
import { FIELDS, inspectSelector } from "../fields.js";
import type { Check, ConditionKind } from "../kind.js";
import { BODY_SLOT, simpleCheck } from "../kind.js";
import type { PathShape } from "../path-shape.js";
import { shapeOfTest } from "../path-shape.js";
import { describeTest, fillTest, inspectTest, keysOfTest, textSample, valuesTest } from "../value-test.js";

const REGEX_TEXT = /\.[*+]|\\[dws.]|\[\^?\w-\w|\[\^|^\/?\^|\(.*\|.*\)|\/\*+(?:\/|$)/;

function testOf(condition: ValueCondition, variables: Variables): Check["test"] {
  const { field, name, operator, operand } = condition;
  if (field === "uri") {
    const holds = valuesTest(condition, variables, "uri");
    return (request, bound) =>
      holds([request.path], bound) || (request.rawPath !== request.path && holds([request.segmentedPath], bound));
  }
  const holds = valuesTest(condition, variables, field === "text" ? "body" : "field");
  const { read } = FIELDS[field];
  if (typeof operand === "string" || operator !== "eq") return (request, bound) => holds(read(request, name), bound);
  return (request) =>
    request.body.length > 0 &&
    (request.body.equals(readFileRef(operand)) || (!request.text.includes("\ufffd") && holds([request.text])));
}

/**
 * A request target is percent-encoded and includes the query, so it equals the path only up to the first `%` or `?`.
 */
const plainStart = ({ start }: PathShape): PathShape => ({ start: /^[ -$&->@-~]*/.exec(start)?.[0] ?? "", open: true });

/** One field of the request, compared as a string. */
export const value: ConditionKind<ValueCondition> = {
  compile(condition, variables) {
    const { field, name, at } = condition;
    const { read, label } = FIELDS[field];
    return simpleCheck(testOf(condition, variables), at, (request) => ({
      path: label(name),
      ...describeTest(condition, read(request, name)),
    }));
  },
  slot({ field, name }) {
    const { part } = FIELDS[field];
    return part === "body" ? BODY_SLOT : { part, name: part === "header" ? name.toLowerCase() : name };
  },
  sketch: (condition, sketch) => sketch.values.push(condition),
  isLiteral: ({ operator, field }) => operator === "eq" && !FIELDS[field].selector,
  paths(condition, variables) {
    const { field } = condition;
    const shape = field === "uri" || field === "target" ? shapeOfTest(condition, variables) : undefined;
    return shape && [field === "uri" ? shape : plainStart(shape)];
  },
  keys: (condition, variables) =>
    condition.field === "uri" ? [] : keysOfTest(condition.field, condition.name, condition, variables),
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
  lint({ field, operator, operand, rawUri: spelling, at }, found) {
    if (field === "uri" && operator === "eq" && typeof operand === "string" && !spelling && REGEX_TEXT.test(operand))
      found.warn(at, 'This uri is compared as plain text. For a pattern, write { "match": "…" } or { "path": "…" }.');
    if (operator === "match" && typeof operand !== "string")
      found.tryCompile("regular expression in this file", at, () => javaRegex(textSample(operand)));
  },
};
