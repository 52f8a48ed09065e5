import { matchesMediaType } from "../http/media-type.js";
import { canonicalJson } from "../json/print.js";
import { DECIMAL_MARK, isNumber, isObject, type Json, type JsonObject, jsonType } from "../json/value.js";
import { javaRegex } from "../languages/regex/regex.js";
import { FORMATS, formatValidator } from "./formats.js";
import { schemaPattern } from "./pattern.js";
import { SchemaResolver } from "./resolver.js";

export type SchemaTest = (value: Json) => boolean;
/** Compiles one keyword. For an unusual argument it returns undefined, and ajv compiles or rejects the schema. */
type KeywordCompiler = (argument: Json, schema: JsonObject, resolver: SchemaResolver) => SchemaTest | undefined;

const always: SchemaTest = () => true;
const TYPES = new Map<Json, SchemaTest>([
  ["string", (value) => typeof value === "string"],
  ["integer", (value) => isNumber(value) && Number.isInteger(Number(value))],
  ...["number", "boolean", "null", "array", "object"].map((type): [string, SchemaTest] => [
    type,
    (value) => jsonType(value) === type,
  ]),
]);

type Tests = (SchemaTest | undefined)[];

function allOf(tests: Tests): SchemaTest | undefined {
  if (!tests.every((test) => test !== undefined)) return undefined;
  return tests.length === 1 ? tests[0] : (value) => tests.every((test) => test(value));
}

function anyOf(tests: Tests): SchemaTest | undefined {
  if (tests.length === 0 || !tests.every((test) => test !== undefined)) return undefined;
  return tests.length === 1 ? tests[0] : (value) => tests.some((test) => test(value));
}

/** JSON Schema compares numbers as doubles. */
const equalityKey = (value: Json): string => canonicalJson(value, (number) => String(Number(number)));

function oneOfValues(values: Json): SchemaTest | undefined {
  if (!Array.isArray(values) || values.length === 0) return undefined;
  const keys = new Set(values.map(equalityKey));
  return (value) => keys.has(equalityKey(value));
}

function format(name: Json): SchemaTest | undefined {
  const validate = typeof name === "string" ? formatValidator(name) : undefined;
  if (validate === undefined || validate === true) return validate && always;
  if (validate instanceof RegExp) return (value) => typeof value !== "string" || validate.test(value);
  if (FORMATS.get(String(name))?.type === "string") return (value) => typeof value !== "string" || validate(value);
  return (value) => !isNumber(value) || validate(Number(value));
}

type Measure = (value: Json) => number | undefined;
const amount: Measure = (value) => (isNumber(value) ? Number(value) : undefined);
const length: Measure = (value) => (typeof value === "string" ? [...value].length : undefined);
const itemCount: Measure = (value) => (Array.isArray(value) ? value.length : undefined);
const keyCount: Measure = (value) => (isObject(value) ? Object.keys(value).length : undefined);
const atLeast = (size: number, limit: number): boolean => size >= limit;
const atMost = (size: number, limit: number): boolean => size <= limit;

const bound =
  (measure: Measure, holds: (size: number, limit: number) => boolean): KeywordCompiler =>
  (argument) => {
    const limit = Number(argument);
    if (!isNumber(argument) || (measure !== amount && !(Number.isInteger(limit) && limit >= 0))) return undefined;
    return (value) => {
      const size = measure(value);
      return size === undefined || holds(size, limit);
    };
  };

const withStringArgument =
  (compile: (argument: string) => SchemaTest): KeywordCompiler =>
  (argument) =>
    typeof argument === "string" ? compile(argument) : undefined;

const required = (key: Json): SchemaTest | undefined =>
  typeof key === "string" ? (value) => !isObject(value) || Object.hasOwn(value, key) : undefined;

const compileEach = (schemas: Json, resolver: SchemaResolver): Tests =>
  Array.isArray(schemas) ? schemas.map((schema) => compileFastTest(schema, resolver)) : [undefined];

function oneOf(tests: Tests): SchemaTest | undefined {
  if (tests.length === 0 || !tests.every((test) => test !== undefined)) return undefined;
  return (value) => tests.filter((test) => test(value)).length === 1;
}

/**
 * The target is compiled on first use, since it may refer to itself. The `$defs` keyword has already checked that it
 * can be.
 */
function reference(ref: Json, _: JsonObject, resolver: SchemaResolver): SchemaTest | undefined {
  const target = /^#\/\$defs\/[^/]+$/.test(String(ref)) ? resolver.resolve(ref) : undefined;
  return target === undefined ? undefined : (value) => compileFastTest(target, resolver)?.(value) ?? true;
}

function property([key, schema]: [string, Json], resolver: SchemaResolver): SchemaTest | undefined {
  const test = compileFastTest(schema, resolver);
  return test && ((value) => !isObject(value) || !Object.hasOwn(value, key) || test(value[key] ?? null));
}

function patternProperty([pattern, schema]: [string, Json], resolver: SchemaResolver): SchemaTest | undefined {
  const regex = schemaPattern(pattern);
  const test = compileFastTest(schema, resolver);
  return (
    test &&
    ((value) => !isObject(value) || Object.entries(value).every(([key, item]) => !regex.test(key) || test(item)))
  );
}

const COMPILERS: Record<string, KeywordCompiler> = {
  title: withStringArgument(() => always),
  description: withStringArgument(() => always),
  default: () => always,
  examples: (examples) => (Array.isArray(examples) ? always : undefined),
  readOnly: (flag) => (typeof flag === "boolean" ? always : undefined),
  writeOnly: (flag) => (typeof flag === "boolean" ? always : undefined),
  contentMediaType: withStringArgument(() => always),
  $defs: (own, _, resolver) => (isObject(own) ? allOf(compileEach(Object.values(own), resolver)) && always : undefined),
  $ref: reference,
  type: (types) => (Array.isArray(types) ? anyOf(types.map((type) => TYPES.get(type))) : TYPES.get(types)),
  enum: oneOfValues,
  const: (value) => oneOfValues([value]),
  format,
  pattern: withStringArgument((pattern) => {
    const regex = schemaPattern(pattern);
    return (value) => typeof value !== "string" || regex.test(value);
  }),
  matches: withStringArgument((pattern) => {
    const regex = javaRegex(pattern);
    return (value) => (isNumber(value) || typeof value !== "object") && regex.matches(String(amount(value) ?? value));
  }),
  mediaType: withStringArgument((type) => (value) => typeof value === "string" && matchesMediaType(type, value)),
  decimal: (flag) =>
    typeof flag === "boolean" ? (value) => !isNumber(value) || DECIMAL_MARK.test(String(value)) === flag : undefined,
  minimum: bound(amount, atLeast),
  maximum: bound(amount, atMost),
  exclusiveMinimum: bound(amount, (size, limit) => size > limit),
  exclusiveMaximum: bound(amount, (size, limit) => size < limit),
  minLength: bound(length, atLeast),
  maxLength: bound(length, atMost),
  minItems: bound(itemCount, atLeast),
  maxItems: bound(itemCount, atMost),
  minProperties: bound(keyCount, atLeast),
  maxProperties: bound(keyCount, atMost),
  uniqueItems: (flag) =>
    flag === true
      ? (value) => !Array.isArray(value) || new Set(value.map(equalityKey)).size === value.length
      : undefined,
  allOf: (schemas, _, resolver) => allOf(compileEach(schemas, resolver)),
  anyOf: (schemas, _, resolver) => anyOf(compileEach(schemas, resolver)),
  oneOf: (schemas, _, resolver) => oneOf(compileEach(schemas, resolver)),
  not: (schema, _, resolver) => {
    const test = compileFastTest(schema, resolver);
    return test && ((value) => !test(value));
  },
  propertyNames: (schema, _, resolver) => {
    const test = compileFastTest(schema, resolver);
    return test && ((value) => !isObject(value) || Object.keys(value).every(test));
  },
  prefixItems: (schemas, _, resolver) => {
    const tests = compileEach(schemas, resolver);
    const fitsAt = (item: Json, index: number): boolean => tests[index]?.(item) ?? true;
    return anyOf(tests) && ((value) => !Array.isArray(value) || value.every(fitsAt));
  },
  items: (schema, { prefixItems }, resolver) => {
    const test = compileFastTest(schema, resolver);
    const first = Array.isArray(prefixItems) ? prefixItems.length : 0;
    return test && ((value) => !Array.isArray(value) || value.every((item, index) => index < first || test(item)));
  },
  contains: (schema, _, resolver) => {
    const test = compileFastTest(schema, resolver);
    return test && ((value) => !Array.isArray(value) || value.some(test));
  },
  required: (keys) => (Array.isArray(keys) ? allOf(keys.map(required)) : undefined),
  properties: (members, _, resolver) =>
    isObject(members) ? allOf(Object.entries(members).map((member) => property(member, resolver))) : undefined,
  patternProperties: (members, _, resolver) =>
    isObject(members) ? allOf(Object.entries(members).map((member) => patternProperty(member, resolver))) : undefined,
  additionalProperties: (schema, { properties, patternProperties }, resolver) => {
    const test = compileFastTest(schema, resolver);
    const named = new Set(Object.keys(properties ?? {}));
    const patterns = Object.keys(patternProperties ?? {}).map(schemaPattern);
    const isNamed = (key: string): boolean => named.has(key) || patterns.some((pattern) => pattern.test(key));
    return (
      test && ((value) => !isObject(value) || Object.entries(value).every(([key, item]) => isNamed(key) || test(item)))
    );
  },
};

/** The schemas of an OpenAPI document share subschemas, so each object is compiled only once. */
const compiledTests = new WeakMap<JsonObject, SchemaTest | undefined>();

/**
 * Compiles a schema without ajv, because loading ajv and generating code take far longer than most checks. It returns
 * undefined if the schema has a keyword that is not implemented here. Without a resolver, the schema is a root.
 */
export function compileFastTest(schema: Json, resolver?: SchemaResolver): SchemaTest | undefined {
  if (typeof schema === "boolean") return () => schema;
  if (!isObject(schema)) return undefined;
  const compiled = compiledTests.get(schema);
  if (compiled || compiledTests.has(schema)) return compiled;
  const references = resolver ?? new SchemaResolver(schema);
  const tests = Object.keys(schema).map((name) =>
    Object.hasOwn(COMPILERS, name) ? COMPILERS[name]?.(schema[name] ?? null, schema, references) : undefined,
  );
  const test = allOf(tests);
  compiledTests.set(schema, test);
  return test;
}
