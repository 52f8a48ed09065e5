import { matchesMediaType } from "../http/media-type.js";
import { ENCODED_SLASH } from "../http/text.js";
import type { Json } from "../json/value.js";
import { antPath } from "../languages/ant-path.js";
import { quoteRegex } from "../languages/regex/quote.js";
import { javaRegex } from "../languages/regex/regex.js";
import type { OperatorName } from "../model/definition.js";
import type { TextPiece, Variables } from "../model/variables.js";

/** The values that a request gave to a contract's variables, and to the `{names}` of its path pattern. */
export interface RequestBindings {
  variables: Map<string, Json>;
  path: Map<string, string>;
}

export type TextTest = (value: string, bound?: RequestBindings) => boolean;
type TextOperator = Exclude<OperatorName, "exist">;

function pathTest(operand: string): TextTest {
  const { pattern, names } = antPath(operand);
  const regex = javaRegex(pattern);
  // Only a variable with its own pattern, as in `{id:.+}`, could match a slash.
  const mayCrossSegments = /\{[^}]*:/.test(operand);
  return (value, bound) => {
    if (!bound && !mayCrossSegments) return regex.matches(value);
    const groups = regex.groups(value);
    const found = groups ? names.map((_, index) => regex.named(groups, `v${index}`) ?? "") : undefined;
    if (!found || found.some((each) => each.includes("/"))) return false;
    for (const [index, name] of bound ? names.entries() : [])
      bound?.path.set(name, (found[index] ?? "").replaceAll(ENCODED_SLASH, "/"));
    return true;
  };
}

export const OPERATORS: Record<TextOperator, { test(operand: string): TextTest; wanted: string }> = {
  eq: { test: (operand) => (value) => value === operand, wanted: "" },
  startsWith: { test: (operand) => (value) => value.startsWith(operand), wanted: "a value that starts with " },
  endsWith: { test: (operand) => (value) => value.endsWith(operand), wanted: "a value that ends with " },
  contain: { test: (operand) => (value) => value.includes(operand), wanted: "a value that contains " },
  match: {
    test: (operand) => {
      const regex = javaRegex(operand);
      return (value) => regex.matches(value);
    },
    wanted: "a match of ",
  },
  path: { test: pathTest, wanted: "a path like " },
  mediaType: { test: (operand) => (value) => matchesMediaType(operand, value), wanted: "the media type " },
};

export const OPERATORS_WITH_VARIABLES: readonly OperatorName[] = ["eq", "startsWith", "endsWith", "contain"];

/** The regular expression for an operand with variables. Each variable matches any value, or one segment in a uri. */
export function variablesPattern(operator: OperatorName, pieces: readonly TextPiece[], inUri: boolean): string {
  const anyValue = inUri ? "([^/]+)" : "((?s:.+))";
  const inner = pieces.map((piece) => (typeof piece === "string" ? quoteRegex(piece) : anyValue));
  const open = (side: OperatorName): string => (operator === side || operator === "contain" ? "(?s:.*)" : "");
  return `${open("endsWith")}${inner.join("")}${open("startsWith")}`;
}

export function textTest(
  operator: TextOperator,
  operand: string,
  variables: Variables,
  place: "uri" | "body" | "field",
): TextTest {
  const pieces = OPERATORS_WITH_VARIABLES.includes(operator)
    ? variables.split(operand, place === "body" ? place : "field")
    : [];
  const names = pieces.flatMap((piece) => (typeof piece === "string" ? [] : piece.name));
  if (names.length === 0) return OPERATORS[operator].test(operand);
  const regex = javaRegex(variablesPattern(operator, pieces, place === "uri"));
  return (value, bound) => {
    if (!bound) return regex.matches(value);
    const groups = regex.groups(value);
    for (const [index, name] of groups ? names.entries() : [])
      bound.variables.set(name, (groups?.[index + 1] ?? "").replaceAll(ENCODED_SLASH, "/"));
    return groups !== undefined;
  };
}
