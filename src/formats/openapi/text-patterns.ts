import { toText } from "../../json/print.js";
import { type Json, listAt } from "../../json/value.js";
import { parseRegex } from "../../languages/regex/parse.js";
import type { TextBounds } from "../../model/decoded-field.js";
import { styleDelimiters } from "../../openapi/encode.js";
import type { Parameter, ParameterStyle } from "../../openapi/operation.js";
import type { ConvertedSchemas } from "../../openapi/schema/converted-schemas.js";
import { isScalar } from "../../openapi/schema/normalize.js";
import {
  enumeratedValues,
  lowerBound,
  numericArguments,
  type SchemaConjunction,
  upperBound,
} from "../../schema/conjunction.js";
import { declaredTypesOf } from "../../schema/implied-type.js";
import { literalBraces } from "../../schema/pattern.js";
import { tryParse } from "../../util/errors.js";
import { literalPattern } from "../literal.js";
import { decimalPattern, integerPattern } from "./number-pattern.js";

// Regular expressions for the text of a value. The mock does not match with them. They serve to export a contract to
// another format, and to tell the solver where to look for texts.

const DATE = "\\d{4}-\\d\\d-\\d\\d";
const FORMATS: Record<string, string> = {
  date: DATE,
  "date-time": `${DATE}[Tt ]\\d\\d:\\d\\d:\\d\\d(?:\\.\\d+)?(?:[Zz]|[+-]\\d\\d:?\\d\\d)`,
  uuid: "[\\da-fA-F]{8}-[\\da-fA-F]{4}-[\\da-fA-F]{4}-[\\da-fA-F]{4}-[\\da-fA-F]{12}",
};

/** A schema's `pattern` may match anywhere in a string, whereas a contract's must match all of it. */
function toFullMatch(written: string): string[] {
  const pattern = literalBraces(written);
  const tree = tryParse(() => parseRegex(pattern));
  if (!tree) return [];
  if (tree.root.kind === "choice") return [`(?s:.*)(?:${pattern})(?s:.*)`];
  const [, start, inner, end] = /^(\^?)((?:\\.|[^\\])*?)(\$?)$/s.exec(pattern) ?? [];
  return [`${start ? "" : "(?s:.*)"}(?:${inner})${end ? "" : "(?s:.*)"}`];
}

function stringPatterns(parts: SchemaConjunction): string[] {
  const shortest = Math.max(0, lowerBound(parts, "minLength"));
  const longest = upperBound(parts, "maxLength");
  const isSized = shortest > 0 || Number.isFinite(longest);
  return [
    ...parts.flatMap(({ pattern }) => (typeof pattern === "string" ? toFullMatch(pattern) : [])),
    ...parts.flatMap(({ format }) => FORMATS[String(format)] ?? []),
    ...(isSized && shortest <= longest ? [`(?s:.{${shortest},${longest < 1e9 ? longest : ""}})`] : []),
  ];
}

function numberPattern(parts: SchemaConjunction, isWhole: boolean): string {
  const above = lowerBound(parts, "exclusiveMinimum");
  const below = upperBound(parts, "exclusiveMaximum");
  const low = lowerBound(parts, "minimum");
  const high = upperBound(parts, "maximum");
  if (!isWhole) return decimalPattern(Math.max(low, above), Math.min(high, below));
  return integerPattern(
    Math.max(Math.ceil(low), Math.floor(above) + 1),
    Math.min(Math.floor(high), Math.ceil(below) - 1),
  );
}

const alternation = (options: string[][]): string[] =>
  options.length > 0 && options.every(([first]) => first) ? [options.map(([first]) => first).join("|")] : [];

/**
 * Regular expressions that the text of every valid value matches. Keywords that no pattern can express are left out, so
 * the patterns may accept an invalid value but never reject a valid one.
 */
export function textPatterns(
  schemas: ConvertedSchemas,
  schema: Json | undefined,
  name: string,
  style: ParameterStyle,
  depth = 0,
): string[] {
  if (style.style === "json" || depth > 4) return [];
  const parts = schemas.conjunction(schema);
  const inner = (each: Json | undefined): string[] => textPatterns(schemas, each, name, style, depth + 1);
  const values = enumeratedValues(parts) ?? [];
  if (values.length > 0 && values.every(isScalar))
    return [values.map((value) => (value === null ? "null|" : literalPattern(toText(value)))).join("|")];
  const branches = parts.map((part) => listAt(part.anyOf ?? part.oneOf)).find((each) => each.length > 0);
  const ofType = (type: Json): string[] => {
    if (type === "string") return stringPatterns(parts);
    if (type === "boolean") return ["true|false"];
    if (type === "null") return ["null|"];
    if (type === "integer" || type === "number") return [numberPattern(parts, type === "integer")];
    const [item] = type === "array" ? inner(parts.find((part) => part.items)?.items) : [];
    if (item === undefined || (style.style === "form" && style.explode)) return item === undefined ? [] : [item];
    return [`(?:${item})(?:${literalPattern(styleDelimiters(name, style).between)}(?:${item}))*`];
  };
  const types = (parts.map(declaredTypesOf).find((each) => each.length > 0) ?? []).map(ofType);
  const [only] = types;
  return [...(only && types.length === 1 ? only : alternation(types)), ...alternation((branches ?? []).map(inner))];
}

const EXPRESSIBLE =
  /^(?:type|enum|const|examples|allOf|\$ref|\$defs|readOnly|writeOnly|pattern|(?:min|max)Length|(?:exclusiveM|m)(?:inimum|aximum))$/;
const ANY_TEXT = "(?s:.*)";

/**
 * The bounds of the texts that a parameter accepts, where numbers are spelt in the usual way and not as 007 or 1e2.
 * Undefined if its value may be a list or an object.
 */
export function scalarPatterns(
  schemas: ConvertedSchemas,
  schema: Json,
  parameter: Parameter,
): Omit<TextBounds, "test"> | undefined {
  const types = schemas.typesOf(schema);
  if (types.includes("array") || types.includes("object") || !/^(form|simple)$/.test(parameter.style)) return undefined;
  const parts = schemas.conjunction(schema);
  const keywords = parts.flatMap((part) => Object.keys(part));
  const format = parts.find((part) => part.format)?.format;
  const limit = format === "int32" ? 2 ** 31 - 1 : Number.MAX_SAFE_INTEGER;
  const [pattern, ...more] = format === "date-time" ? [] : textPatterns(schemas, schema, "", parameter);
  if (pattern === undefined) return { outer: ANY_TEXT, inner: undefined };
  const listed = enumeratedValues(parts);
  const outer = parameter.mayBeEmpty ? `${pattern}|` : pattern;
  if (listed) {
    const valid = listed.filter((value) => isScalar(value) && schemas.validates(schema, value));
    return { outer, inner: valid.map((value) => literalPattern(toText(value))).join("|") || undefined };
  }
  const isExact = keywords.every((each) => EXPRESSIBLE.test(each) || (each === "format" && types[0] === "integer"));
  if (!isExact || types.length > 1 || types[0] === "number" || more.length > 0) return { outer, inner: undefined };
  const isHuge = ["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"].some((each) =>
    numericArguments(parts, each).some((bound) => Math.abs(bound) > limit),
  );
  const sized = (): string => numberPattern([...parts, { minimum: -limit, maximum: limit }], true);
  return { outer, inner: types[0] === "integer" && (format !== undefined || isHuge) ? sized() : pattern };
}
