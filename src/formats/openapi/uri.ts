import { quoteRegex } from "../../languages/regex/quote.js";
import type { RequestDefinition } from "../../model/definition.js";
import { styleDelimiters } from "../../openapi/encode.js";
import type { MessageSchemas } from "../../openapi/message-schemas.js";
import type { Operation, Parameter } from "../../openapi/operation.js";
import { exactMatcher } from "../literal.js";
import { textPatterns } from "./text-patterns.js";

export const PATH_PARAMETER = /\{([^{}]+)\}/g;

const withEachBase = ({ bases }: Operation, uri: (base: string) => RequestDefinition): RequestDefinition =>
  bases.length === 0 ? uri("") : { any_of: ["", ...bases].map(uri) };

export const literalUri = (operation: Operation, path: string): RequestDefinition =>
  withEachBase(operation, (base) => ({ uri: exactMatcher(base + path) }));

/**
 * Whether a pattern can be written inside `{name:pattern}`, where an unbalanced or nested brace would end the variable.
 */
const fitsInBraces = (pattern: string): boolean => /^(?:[^{}\\]|\\.|\{[^{}]*\})+$/.test(pattern);

/** A path segment has no slash. Saying so in the pattern lets the router's index tell paths apart. */
const restrictToSegment = (pattern: string): string => pattern.replace(/\(\?s:\.(\*|\{[\d,]+\})\)/g, "[^/]$1");

function pathPatterns(values: MessageSchemas, parameter: Parameter): string[] {
  const { before } = styleDelimiters(parameter.name, parameter);
  return textPatterns(values.schemas, values.schemaOf(parameter), parameter.name, parameter)
    .map((pattern) => restrictToSegment(before ? `${quoteRegex(before)}(?:${pattern})` : pattern))
    .filter(fitsInBraces);
}

function templatedUri(operation: Operation, patternOf: (name: string) => string | undefined): RequestDefinition {
  if (!operation.path.includes("{")) return literalUri(operation, operation.path);
  const path = operation.path.replace(/\{([^{}]+)\}|\*/g, (_, name?: string) => {
    const pattern = name === undefined ? "\\*" : patternOf(name);
    return `{${name?.replace(/[/:]/g, "_") ?? "star"}${pattern === undefined ? "" : `:${pattern}`}}`;
  });
  return withEachBase(operation, (base) => ({ uri: { path: base + path } }));
}

/** Matches the operation's path with any parameter values, with or without a server prefix. */
export const unconstrainedUri = (operation: Operation): RequestDefinition => templatedUri(operation, () => undefined);

/**
 * Matches the operation's path with valid parameter values. A parameter with several patterns needs one condition for
 * each.
 */
export function uriConditions(
  values: MessageSchemas,
  operation: Operation,
  parameters: readonly Parameter[],
): RequestDefinition[] {
  const inPath = parameters.filter((each) => each.in === "path" && operation.path.includes(`{${each.name}}`));
  const patterns = new Map(inPath.map((each) => [each.name, pathPatterns(values, each)]));
  const count = Math.max(1, ...Array.from(patterns.values(), (each) => each.length));
  return Array.from({ length: count }, (_, index) => templatedUri(operation, (name) => patterns.get(name)?.[index]));
}
