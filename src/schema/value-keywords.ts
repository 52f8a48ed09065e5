import { matchesMediaType } from "../http/media-type.js";
import { compareNumbers, isInteger, isMultipleOf } from "../json/decimal.js";
import { canonicalJson } from "../json/print.js";
import { DECIMAL_MARK, isNumber, isObject, type Json, jsonType } from "../json/value.js";
import { javaRegex } from "../languages/regex/regex.js";
import { getOrCreate } from "../util/collections.js";
import { FORMATS, formatTest } from "./formats.js";
import { SCHEMA_TYPES } from "./keywords.js";
import { schemaPattern } from "./pattern.js";

export type SchemaTest = (value: Json) => boolean;

/** Compiles a keyword that has no subschema. It returns undefined if the argument is not valid. */
type ValueKeyword = (argument: Json) => SchemaTest | undefined;

export const ALWAYS: SchemaTest = () => true;

export function typeTest(type: Json): SchemaTest | undefined {
  if (type === "integer") return (value) => isNumber(value) && isInteger(value);
  return typeof type === "string" && SCHEMA_TYPES.includes(type) ? (value) => jsonType(value) === type : undefined;
}

function oneOfValues(values: Json): SchemaTest | undefined {
  if (!Array.isArray(values) || values.length === 0) return undefined;
  const keys = new Set(values.map((value) => canonicalJson(value)));
  return (value) => keys.has(canonicalJson(value));
}

/** The indexes of the first two items that are equal. */
export function findDuplicate(items: readonly Json[]): [number, number] | undefined {
  const firstIndexes = new Map<string, number>();
  for (const [index, item] of items.entries()) {
    const first = getOrCreate(firstIndexes, canonicalJson(item), () => index);
    if (first !== index) return [first, index];
  }
  return undefined;
}

const numberBound =
  (holds: (order: number) => boolean): ValueKeyword =>
  (limit) =>
    isNumber(limit) ? (value) => !isNumber(value) || holds(compareNumbers(value, limit)) : undefined;

type Measure = (value: Json) => number | undefined;
const length: Measure = (value) => (typeof value === "string" ? [...value].length : undefined);
const itemCount: Measure = (value) => (Array.isArray(value) ? value.length : undefined);
const keyCount: Measure = (value) => (isObject(value) ? Object.keys(value).length : undefined);

const sizeBound =
  (measure: Measure, side: "min" | "max"): ValueKeyword =>
  (argument) => {
    const limit = Number(argument);
    if (!isNumber(argument) || !Number.isInteger(limit) || limit < 0) return undefined;
    return side === "min"
      ? (value) => (measure(value) ?? limit) >= limit
      : (value) => (measure(value) ?? limit) <= limit;
  };

const withStringArgument =
  (compile: (argument: string) => SchemaTest): ValueKeyword =>
  (argument) =>
    typeof argument === "string" ? compile(argument) : undefined;

const withFlag =
  (compile: (flag: boolean) => SchemaTest): ValueKeyword =>
  (flag) =>
    typeof flag === "boolean" ? compile(flag) : undefined;

/** These keywords need every digit of a number, or are mocoz's own. ajv uses these implementations too. */
export const EXACT_KEYWORDS: Record<string, ValueKeyword> = {
  enum: oneOfValues,
  const: (value) => oneOfValues([value]),
  minimum: numberBound((order) => order >= 0),
  maximum: numberBound((order) => order <= 0),
  exclusiveMinimum: numberBound((order) => order > 0),
  exclusiveMaximum: numberBound((order) => order < 0),
  multipleOf: (factor) =>
    isNumber(factor) && compareNumbers(factor, 0) > 0
      ? (value) => !isNumber(value) || isMultipleOf(value, factor)
      : undefined,
  uniqueItems: withFlag((flag) => (value) => !flag || !Array.isArray(value) || !findDuplicate(value)),
  decimal: withFlag((flag) => (value) => !isNumber(value) || DECIMAL_MARK.test(String(value)) === flag),
  mediaType: withStringArgument((type) => (value) => typeof value === "string" && matchesMediaType(type, value)),
  matches: withStringArgument((pattern) => {
    const regex = javaRegex(pattern);
    return (value) =>
      isNumber(value)
        ? regex.matches(String(Number(value)))
        : typeof value !== "object" && regex.matches(String(value));
  }),
};

export const VALUE_KEYWORDS: Record<string, ValueKeyword> = {
  ...EXACT_KEYWORDS,
  title: withStringArgument(() => ALWAYS),
  description: withStringArgument(() => ALWAYS),
  default: () => ALWAYS,
  examples: (examples) => (Array.isArray(examples) ? ALWAYS : undefined),
  readOnly: withFlag(() => ALWAYS),
  writeOnly: withFlag(() => ALWAYS),
  contentMediaType: withStringArgument(() => ALWAYS),
  format: (name) => (typeof name === "string" && FORMATS.has(name) ? formatTest(name) : undefined),
  pattern: withStringArgument((pattern) => {
    const regex = schemaPattern(pattern);
    return (value) => typeof value !== "string" || regex.test(value);
  }),
  minLength: sizeBound(length, "min"),
  maxLength: sizeBound(length, "max"),
  minItems: sizeBound(itemCount, "min"),
  maxItems: sizeBound(itemCount, "max"),
  minProperties: sizeBound(keyCount, "min"),
  maxProperties: sizeBound(keyCount, "max"),
};
