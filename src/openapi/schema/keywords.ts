import { simplestNumber } from "../../json/decimal.js";
import { canonicalJson } from "../../json/print.js";
import { entriesOf, isObject, type Json, NUMBER_TEXT, objectFrom, parseNumber } from "../../json/value.js";
import { FORMATS } from "../../schema/formats.js";
import { KEYWORDS, SCHEMA_TYPES } from "../../schema/keywords.js";
import { schemaPattern } from "../../schema/pattern.js";
import { tryParse } from "../../util/errors.js";

/** Returns a keyword's argument as JSON Schema requires it: null to leave it out, and undefined if it is invalid. */
type KeywordNormalizer = (argument: Json, convert: (schema: Json) => Json) => Json | undefined;

const isSchema = (value: Json): boolean => isObject(value) || typeof value === "boolean";

const one: KeywordNormalizer = (argument, convert) => (isSchema(argument) ? convert(argument) : undefined);

const list: KeywordNormalizer = (argument, convert) => {
  if (!Array.isArray(argument) || !argument.every(isSchema)) return undefined;
  return argument.length > 0 ? argument.map(convert) : null;
};

const named: KeywordNormalizer = (argument, convert) =>
  isObject(argument) ? objectFrom(entriesOf(argument).map(([name, inner]) => [name, convert(inner)])) : undefined;

/** In OpenAPI 3.0, `exclusiveMinimum` and `exclusiveMaximum` are booleans, which normalize.ts applies. */
const amount: KeywordNormalizer = (argument) => {
  if (typeof argument === "boolean") return null;
  return NUMBER_TEXT.test(String(argument)) ? simplestNumber(parseNumber(String(argument))) : undefined;
};

const count: KeywordNormalizer = (argument) =>
  /^\d+(\.0*)?$/.test(String(argument)) && !Array.isArray(argument) ? Number(argument) : undefined;

const names: KeywordNormalizer = (argument) => {
  // Swagger parameters, and many authors, write a boolean here. That says nothing about the value's keys.
  if (typeof argument === "boolean") return null;
  return Array.isArray(argument) ? [...new Set(argument.map(String))] : undefined;
};

const types: KeywordNormalizer = (argument) => {
  const all = [argument].flat().map((type) =>
    String(type)
      .toLowerCase()
      .replace(/^file$/, "string"),
  );
  if (all.length === 0 || !all.every((type) => SCHEMA_TYPES.includes(type))) return undefined;
  return all.length > 1 ? [...new Set(all)] : all[0];
};

const values: KeywordNormalizer = (argument) => {
  if (!Array.isArray(argument)) return undefined;
  const distinct = new Map(argument.map((value) => [canonicalJson(value), value]));
  return distinct.size > 0 ? [...distinct.values()] : null;
};

const isPattern = (pattern: Json): boolean =>
  typeof pattern === "string" && tryParse(() => schemaPattern(pattern)) !== undefined;

const BY_ARGUMENT = { schema: one, schemaList: list, schemaMap: named, number: amount, count };

/** The keywords that constrain values. All others are annotations. */
export const KEYWORD_NORMALIZERS = new Map<string, KeywordNormalizer>([
  ...[...KEYWORDS].flatMap(([name, { argument, subschemas }]): [string, KeywordNormalizer][] =>
    argument === "other" || subschemas === "definitions" ? [] : [[name, BY_ARGUMENT[argument]]],
  ),
  ["type", types],
  ["enum", values],
  ["required", names],
  ["format", (format) => (FORMATS.has(String(format)) && !FORMATS.get(String(format))?.isOnlyForRules ? format : null)],
  ["pattern", (pattern) => (isPattern(pattern) ? pattern : undefined)],
  ["multipleOf", (factor, convert) => (Number(factor) > 0 ? (amount(factor, convert) ?? undefined) : undefined)],
  ["uniqueItems", (flag) => flag === true || null],
  ["dependentRequired", (map) => (isObject(map) && Object.values(map).every(Array.isArray) ? map : undefined)],
  [
    "patternProperties",
    (map, convert) => (isObject(map) && Object.keys(map).every(isPattern) ? named(map, convert) : undefined),
  ],
]);
