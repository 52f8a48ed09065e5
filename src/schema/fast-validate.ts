import { isObject, type Json, type JsonObject, objectAt } from "../json/value.js";
import { ajvTest } from "./ajv.js";
import { schemaPattern } from "./pattern.js";
import { SchemaResolver } from "./resolver.js";
import { ALWAYS, type SchemaTest, typeTest, VALUE_KEYWORDS } from "./value-keywords.js";

/** Compiles one keyword. For an unusual argument it returns undefined, and ajv compiles or rejects the schema. */
type KeywordCompiler = (argument: Json, schema: JsonObject, resolver: SchemaResolver) => SchemaTest | undefined;

type Tests = (SchemaTest | undefined)[];

function allOf(tests: Tests): SchemaTest | undefined {
  if (!tests.every((test) => test !== undefined)) return undefined;
  return tests.length === 1 ? tests[0] : (value) => tests.every((test) => test(value));
}

function anyOf(tests: Tests): SchemaTest | undefined {
  if (tests.length === 0 || !tests.every((test) => test !== undefined)) return undefined;
  return tests.length === 1 ? tests[0] : (value) => tests.some((test) => test(value));
}

const required = (key: Json): SchemaTest | undefined =>
  typeof key === "string" ? (value) => !isObject(value) || Object.hasOwn(value, key) : undefined;

const compileEach = (schemas: Json, resolver: SchemaResolver): Tests =>
  Array.isArray(schemas) ? schemas.map((schema) => compileFastTest(schema, resolver)) : [undefined];

function oneOf(tests: Tests): SchemaTest | undefined {
  if (tests.length === 0 || !tests.every((test) => test !== undefined)) return undefined;
  return (value) => tests.filter((test) => test(value)).length === 1;
}

/** The target is compiled on first use, since it may refer to itself. */
function reference(ref: Json, _: JsonObject, resolver: SchemaResolver): SchemaTest | undefined {
  const target = /^#\/\$defs\/[^/]+$/.test(String(ref)) ? resolver.resolve(ref) : undefined;
  return target === undefined ? undefined : (value) => subschemaTest(target, resolver)(value);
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

const besideIf: KeywordCompiler = (_, schema) => (schema.if === undefined ? undefined : ALWAYS);

const COMPILERS: Record<string, KeywordCompiler> = {
  ...VALUE_KEYWORDS,
  $defs: (own, _, resolver) => (isObject(own) ? allOf(compileEach(Object.values(own), resolver)) && ALWAYS : undefined),
  $ref: reference,
  type: (types) => anyOf([types].flat().map(typeTest)),
  allOf: (schemas, _, resolver) => allOf(compileEach(schemas, resolver)),
  anyOf: (schemas, _, resolver) => anyOf(compileEach(schemas, resolver)),
  oneOf: (schemas, _, resolver) => oneOf(compileEach(schemas, resolver)),
  not: (schema, _, resolver) => {
    const test = compileFastTest(schema, resolver);
    return test && ((value) => !test(value));
  },
  if: (condition, schema, resolver) => {
    const [test, whenTrue, whenFalse] = compileEach([condition, schema.then ?? true, schema.else ?? true], resolver);
    const hasEffect = schema.then !== undefined || schema.else !== undefined;
    return hasEffect && test && whenTrue && whenFalse
      ? (value) => (test(value) ? whenTrue(value) : whenFalse(value))
      : undefined;
  },
  // biome-ignore lint/suspicious/noThenProperty: This is a keyword of JSON Schema.
  then: besideIf,
  else: besideIf,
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

/** Compiles a part of a resolver's root schema, with ajv only if that is needed. */
export const subschemaTest = (schema: Json, resolver: SchemaResolver): SchemaTest =>
  compileFastTest(schema, resolver) ?? ajvTest(resolver.standalone(objectAt(schema)));
