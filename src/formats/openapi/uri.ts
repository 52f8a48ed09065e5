import { quoteRegex } from "../../languages/regex/quote.js";
import type { Condition } from "../../model/condition.js";
import type { TextBounds } from "../../model/decoded-field.js";
import type { RequestDefinition } from "../../model/definition.js";
import type { Mismatch } from "../../model/mismatch.js";
import { styleDelimiters } from "../../openapi/encode.js";
import type { MessageSchemas } from "../../openapi/message-schemas.js";
import type { Parameter } from "../../openapi/operation.js";
import type { Operation } from "../../openapi/operations.js";
import { PATH_PARAMETER } from "../../openapi/path-template.js";
import { pathValueMismatches, pathValuesOf } from "../../openapi/validate.js";
import { exactMatcher } from "../literal.js";
import type { ConditionBuilder } from "./conditions.js";
import { acceptsAnyText, parameterIdentity } from "./parameters.js";
import { scalarPatterns, textPatterns } from "./text-patterns.js";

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

/** For exporting. A parameter with several patterns needs one `uri` for each. */
function approximateUri(operation: Operation, parameters: readonly Parameter[]): RequestDefinition[] {
  const patterns = new Map(parameters.map((each) => [each.name, pathPatterns(operation.schemas.request, each)]));
  const count = Math.max(1, ...Array.from(patterns.values(), (each) => each.length));
  return Array.from({ length: count }, (_, index) => templatedUri(operation, (name) => patterns.get(name)?.[index]));
}

/** Bounds for the paths with valid parameter values, among those that fit the operation's template. */
function pathBounds(operation: Operation, parameters: readonly Parameter[]): Omit<TextBounds, "test"> {
  const values = operation.schemas.request;
  const patternOf = (bound: "outer" | "inner"): (string | undefined)[] =>
    operation.path.split(PATH_PARAMETER).map((piece, index) => {
      const parameter = parameters.find(({ name }) => name === piece);
      if (index % 2 === 0 || !parameter) return index % 2 === 0 ? quoteRegex(piece) : "[^/]+";
      const pattern = scalarPatterns(values.schemas, values.schemaOf(parameter), parameter)?.[bound];
      if (bound === "outer") return `(?:${pattern ?? "[^/]+"})`;
      // A text with a slash would shift the other parameters to other segments.
      const hasPattern = values.schemas.conjunction(values.schemaOf(parameter)).some((part) => part.pattern);
      return pattern === undefined || hasPattern || pattern.includes("/")
        ? undefined
        : `(?:${restrictToSegment(pattern)})`;
    });
  const inner = patternOf("inner");
  return {
    outer: `(?s:.*)${patternOf("outer").join("")}`,
    inner: inner.includes(undefined) ? undefined : `(?s:.*)${inner.join("")}`,
  };
}

/** Matches the operation's path with valid parameter values. `example` gives such a path. */
export function uriConditions(build: ConditionBuilder, operation: Operation, example: () => string): Condition[] {
  const values = operation.schemas.request;
  const parameters = operation
    .read()
    .parameters.filter(
      (each) => each.in === "path" && operation.path.includes(`{${each.name}}`) && !acceptsAnyText(values, each),
    );
  const template = [unconstrainedUri(operation)];
  if (parameters.length === 0) return build.plain(template);
  const mismatchesOf = (path: string): Mismatch[] => pathValueMismatches(operation, pathValuesOf(operation, path));
  const names = Array.from(operation.path.matchAll(PATH_PARAMETER)).length;
  const isValid = (path: string): boolean =>
    pathValuesOf(operation, path).length === names && mismatchesOf(path).length === 0;
  return build.decoded(
    {
      field: "uri",
      name: "",
      isRequired: true,
      mismatches: ({ segmentedPath }) => mismatchesOf(segmentedPath),
      identity: () => [operation.path, parameters.map((each) => parameterIdentity(values, each))],
      example: () => [literalUri(operation, example())],
      approximation: () => approximateUri(operation, parameters),
      texts: () => ({ ...pathBounds(operation, parameters), test: isValid }),
    },
    template,
  );
}
