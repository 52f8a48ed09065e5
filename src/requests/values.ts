import { ENCODED_SLASH, encodeComponent, oneLine, TOKEN } from "../http/text.js";
import { antPath } from "../languages/ant-path.js";
import type { RegexNode } from "../languages/regex/parse.js";
import { javaRegex } from "../languages/regex/regex.js";
import { sampleRegex } from "../languages/regex/sample.js";
import { OPERATORS, OPERATORS_WITH_VARIABLES } from "../match/operators.js";
import { operandText } from "../match/value-test.js";
import type { RequestField, ValueTest } from "../model/condition.js";
import type { VariableLookup, Variables } from "../model/variables.js";
import { escapeInCookie } from "../respond/parts/head.js";
import { escapeForBody } from "../respond/text.js";
import { tryParse } from "../util/errors.js";

/** What is needed to build the values of one candidate request. Each seed gives other values. */
export interface ValueContext {
  seed: number;
  variables: Variables;
  lookup: VariableLookup;
  typed: VariableLookup;
  /** Returns the value for a `{name}` of a path pattern, if that name is a variable and has a value. */
  pathValue(name: string): string | undefined;
  contentType?: string;
}

const IS_SENDABLE: Partial<Record<RequestField, (value: string) => boolean>> = {
  uri: (value) => value.startsWith("/"),
  target: (value) => /^\/[!-~]*$/.test(value),
  method: (value) => TOKEN.test(value) && value !== "CONNECT",
  version: (value) => /^HTTP\/1\.[01]$/.test(value),
  header: (value) => oneLine(value) === value,
  cookie: (value) => oneLine(value) === value && !value.includes(";"),
  text: (value) => value !== "",
  xpath: (value) => value.trim() !== "",
};

/** Returns a test's operand with its variables filled. Each value is escaped as its part of the request requires. */
export function fillOperand({ operator, operand }: ValueTest, field: RequestField, context: ValueContext): string {
  const text = operandText(operand);
  if (typeof operand !== "string" || !OPERATORS_WITH_VARIABLES.includes(operator)) return text;
  if (context.variables.namesIn(text).length === 0) return text;
  const escapes: Partial<Record<RequestField, ((value: string, before: string) => string) | undefined>> = {
    uri: (value) => value.replaceAll("/", ENCODED_SLASH),
    header: oneLine,
    // A cookie value that the provider has set is sent back unchanged.
    cookie: context.variables.namesIn(text).every((name) => context.variables.isCookie(name))
      ? undefined
      : escapeInCookie,
    target: encodeComponent,
    text: field === "text" ? escapeForBody(context.contentType, text) : undefined,
  };
  return context.variables.fill(text, context.lookup, field === "text" ? "body" : "field", escapes[field]);
}

function samplePath(path: string, context: ValueContext): string {
  const { pattern, names } = antPath(path);
  const { root, groupNames } = javaRegex(pattern).tree;
  const known = new Map(
    names.map((name, index) => [groupNames.get(`v${index}`), context.pathValue(name)?.replaceAll("/", ENCODED_SLASH)]),
  );
  const filled = (node: RegexNode): RegexNode => {
    const text = node.kind === "group" ? known.get(node.number) : undefined;
    return text === undefined ? node : { kind: "text", text };
  };
  return sampleRegex(
    root.kind === "sequence" ? { kind: "sequence", items: root.items.map(filled) } : root,
    context.seed,
  );
}

function* candidates(
  tests: readonly (ValueTest & { operand: string })[],
  field: RequestField,
  context: ValueContext,
  preferred: readonly string[],
): Iterable<string> {
  const { seed } = context;
  const all = (operator: string): string[] =>
    tests.filter((test) => test.operator === operator).map((test) => test.operand);
  yield* all("eq");
  yield* preferred;
  yield* all("mediaType");
  const samples = [
    ...all("path").map((path) => samplePath(path, context)),
    ...all("match").map((pattern) => sampleRegex(javaRegex(pattern).tree.root, seed)),
  ];
  const longest = (operator: string): string => all(operator).sort((a, b) => b.length - a.length)[0] ?? "";
  const start = longest("startsWith");
  const inside = all("contain").join("");
  const end = longest("endsWith");
  const filler = seed === 0 ? "example" : `x${seed}`;
  // A provider would seldom accept a bare prefix such as "Bearer" or "/users/", so something is appended to it.
  const separator = /^(Bearer|Basic)$/.test(start) ? " " : "";
  const isWhole = seed === 0 && /[\p{L}\d]$/u.test(start + inside) && end === "" && separator === "";
  for (const text of [
    ...samples,
    ...samples.map((sample) => start + sample + inside + end),
    `${start}${inside}${isWhole ? "" : separator + filler}${end}`,
    start + inside + end,
  ]) {
    yield text;
    if (field === "uri" || field === "target") yield* [`/${text}`, `/${text.slice(1)}`];
  }
}

/** Returns a value that passes all the tests and can be sent in this field. It tries `preferred` first. */
export function buildValue(
  written: readonly ValueTest[],
  field: RequestField,
  context: ValueContext,
  preferred: readonly string[] = [],
): string | undefined {
  const [first] = written;
  const only = written.length === 1 && first?.operator === "eq" ? fillOperand(first, field, context) : undefined;
  const plain = first ? only : preferred[0];
  if (plain !== undefined && (IS_SENDABLE[field]?.(plain) ?? true)) return plain;
  return tryParse(() => {
    const tests = written
      .filter(({ operator }) => operator !== "exist")
      .map((test) => ({ ...test, operand: fillOperand(test, field, context) }));
    const passes = (value: string): boolean =>
      tests.every(({ operator, operand }) => operator === "exist" || OPERATORS[operator].test(operand)(value));
    for (const value of candidates(tests, field, context, preferred))
      if ((IS_SENDABLE[field]?.(value) ?? true) && passes(value)) return value;
    return undefined;
  });
}

export const mustBeAbsent = (tests: readonly ValueTest[]): boolean =>
  tests.some(({ operator, operand }) => operator === "exist" && operand === "false");

/** Returns one value that passes all the tests, or else a value for each test, as a field may be repeated. */
export function buildValues(
  tests: readonly ValueTest[],
  field: RequestField,
  context: ValueContext,
  preferred?: readonly string[],
): string[] {
  if (mustBeAbsent(tests)) return [];
  const one = buildValue(tests, field, context, preferred);
  return one === undefined ? tests.flatMap((test) => buildValue([test], field, context) ?? []) : [one];
}

export interface BuiltBody {
  bytes: Buffer;
  /** The Content-Type that suits the bytes. */
  type: string;
}
