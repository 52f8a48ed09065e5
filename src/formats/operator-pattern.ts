import { isObject } from "../json/value.js";
import { antPath } from "../languages/ant-path.js";
import { quoteRegex } from "../languages/regex/quote.js";

const PATTERNS = new Map<string, (operand: string) => string>([
  ["match", (operand) => operand],
  ["path", (operand) => antPath(operand).pattern.replace(/\(\?<v\d+>/g, "(")],
  ["startsWith", (operand) => `${quoteRegex(operand)}.*`],
  ["endsWith", (operand) => `.*${quoteRegex(operand)}`],
  ["contain", (operand) => `.*${quoteRegex(operand)}.*`],
  ["exist", () => ".*"],
  ["mediaType", (operand) => `${quoteRegex(operand.split(";")[0] ?? "")}(\\s*;.*)?`],
]);

/** Turns a matcher such as `{ startsWith: "a" }` into a regular expression. Plain equality gives undefined. */
export function operatorPattern(value: unknown): string | undefined {
  const [operator = "", operand] = Object.entries(isObject(value) ? value : {})[0] ?? [];
  return PATTERNS.get(operator)?.(String(operand));
}
