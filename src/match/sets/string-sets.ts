import { antPath } from "../../languages/ant-path.js";
import { javaRegex } from "../../languages/regex/regex.js";
import type { ValueTest } from "../../model/condition.js";
import type { Variables } from "../../model/variables.js";
import { EVERYTHING, exactly, textIn, type ValueSet } from "../../solver/sets.js";
import { mediaTypeLanguage } from "../../solver/strings/formats.js";
import { createLanguage, javaPattern, type StringLanguage } from "../../solver/strings/language.js";
import { OPERATORS, variablesPattern } from "../operators.js";
import { mayMatchSlash } from "../path-prefix.js";
import { operandText } from "../value-test.js";

type OperandPlace = "uri" | "body" | "field";
type Test = Pick<ValueTest, "operator" | "operand">;

function pathLanguage(operand: string): StringLanguage {
  const regex = javaRegex(antPath(operand).pattern);
  const { root } = regex.tree;
  // The matcher rejects a variable that matched a slash. The pattern alone does not, so it is exact only if no variable
  // can.
  const isExact = root.kind === "sequence" && !root.items.some((node) => node.kind === "group" && mayMatchSlash(node));
  if (isExact) return javaPattern(regex.pattern);
  return createLanguage(`the path ${operand}`, OPERATORS.path.test(operand), (side) => ({
    source: side === "outer" ? regex.wholeSource : "[]",
    flags: "v",
  }));
}

/** The one string that passes a test, or else the language of all the strings that do. */
export function passingStrings(
  { operator, operand }: Test,
  variables: Variables,
  place: OperandPlace,
): string | StringLanguage {
  const text = operandText(operand);
  if (operator === "match") return javaPattern(text);
  if (operator === "path") return pathLanguage(text);
  if (operator === "mediaType") return mediaTypeLanguage(text);
  const pieces = typeof operand === "string" ? variables.split(text, place === "body" ? place : "field") : [text];
  const isLiteral = operator === "eq" && pieces.every((piece) => typeof piece === "string");
  return isLiteral ? text : javaPattern(variablesPattern(operator, pieces, place === "uri"));
}

/** The values that pass a test. For `exist` that is every value, and the caller handles presence or absence. */
export function valueTestSet(test: Test, variables: Variables, place: OperandPlace): ValueSet {
  if (test.operator === "exist") return EVERYTHING;
  const texts = passingStrings(test, variables, place);
  return typeof texts === "string" ? exactly(texts) : textIn(texts);
}
