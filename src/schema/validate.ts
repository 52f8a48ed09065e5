import type { Ajv, ErrorObject, ValidateFunction } from "ajv";
import { matchesMediaType } from "../http/media-type.js";
import { printJson } from "../json/print.js";
import { DECIMAL_MARK, isObject, type Json, type JsonKey, type JsonObject, toPlain, valueAt } from "../json/value.js";
import { javaRegex } from "../languages/regex/regex.js";
import { getOrCreate } from "../util/collections.js";
import { errorMessage, ParseError } from "../util/errors.js";
import { lazy } from "../util/lazy.js";
import { compileFastTest, type SchemaTest } from "./fast-validate.js";
import { schemaPattern } from "./pattern.js";
import { pointerToPath, type SchemaResolver } from "./resolver.js";

const ajv2020 = lazy<typeof import("ajv/dist/2020.js")>("ajv/dist/2020.js");
const ajvDraft7 = lazy<typeof import("ajv")>("ajv");
const ajvFormats = lazy<typeof import("ajv-formats").default>("ajv-formats");

export interface SchemaViolation {
  path: JsonKey[];
  wanted: string;
}

/**
 * ajv validates a copy with plain numbers. The `decimal` keyword needs each number's source text, and finds it in this
 * original.
 */
interface ValidationContext {
  root: Json;
}

const passes = (validate: ValidateFunction, root: Json): boolean =>
  validate.call({ root } satisfies ValidationContext, toPlain(root));

const engines = new Map<boolean, Ajv>();
const validators = new WeakMap<object, ValidateFunction>();
const tests = new WeakMap<object, SchemaTest>();

function createEngine(draft7: boolean): Ajv {
  const Engine = draft7 ? ajvDraft7().Ajv : ajv2020().Ajv2020;
  // An unknown keyword or format is refused: a misspelt one would check nothing.
  const ajv = new Engine({
    allErrors: true,
    verbose: true,
    strict: false,
    strictSchema: true,
    addUsedSchema: false,
    ownProperties: true,
    passContext: true,
    code: { regExp: Object.assign((pattern: string) => schemaPattern(pattern), { code: "schemaPattern" }) },
  });
  ajvFormats().default(ajv);
  ajv.addKeyword({
    keyword: "matches",
    schemaType: "string",
    compile: (pattern: string) => {
      const regex = javaRegex(pattern);
      return (data: unknown) => typeof data !== "object" && regex.matches(String(data));
    },
  });
  ajv.addKeyword({
    keyword: "mediaType",
    schemaType: "string",
    validate: (type: string, data: unknown) => typeof data === "string" && matchesMediaType(type, data),
  });
  ajv.addKeyword({
    keyword: "decimal",
    type: "number",
    schemaType: "boolean",
    validate(this: ValidationContext, flag: boolean, _: number, __: unknown, place?: { instancePath: string }) {
      const written = valueAt(this.root, pointerToPath(place?.instancePath ?? "", this.root));
      return DECIMAL_MARK.test(String(written)) === flag;
    },
  });
  return ajv;
}

function compileWithAjv(schema: Json): ValidateFunction {
  if (!isObject(schema)) throw new ParseError("a JSON Schema is an object", 0);
  return getOrCreate(validators, schema, () => {
    const draft7 = String(schema.$schema).includes("draft-07");
    try {
      return getOrCreate(engines, draft7, () => createEngine(draft7)).compile({
        $id: "rule",
        ...(toPlain(schema) as object),
      });
    } catch (error) {
      throw new ParseError(errorMessage(error).replace("strict mode: ", "").replace(" ignored in schema", ""), 0);
    }
  });
}

function ajvTest(schema: Json): SchemaTest {
  const validate = compileWithAjv(schema);
  return (value) => passes(validate, value);
}

/** Compiles a JSON Schema into a test. An invalid schema throws a ParseError. */
export function compileSchema(schema: Json): SchemaTest {
  if (!isObject(schema)) return ajvTest(schema);
  return compileFastTest(schema) ?? getOrCreate(tests, schema, () => ajvTest(schema));
}

/** Whether a value validates against a part of a resolver's root schema. */
export function validatesSubschema(resolver: SchemaResolver, schema: Json, value: Json): boolean {
  const passes = (part: JsonObject): boolean =>
    (compileFastTest(part, resolver) ?? compileSchema(resolver.standalone(part)))(value);
  return schema !== false && resolver.conjunction(schema).every(passes);
}

const numberTextCache = new WeakMap<object, boolean>();

/** Whether a schema can tell 2.0 from 2, which only the `decimal` keyword does. */
export function dependsOnNumberText(schema: Json): boolean {
  if (typeof schema !== "object" || schema === null) return false;
  return getOrCreate(
    numberTextCache,
    schema,
    () => "decimal" in schema || Object.values(schema).some(dependsOnNumberText),
  );
}

function toViolation(error: ErrorObject, value: Json): SchemaViolation {
  const { keyword, params, instancePath, message, schema, parentSchema } = error;
  const path = pointerToPath(instancePath, value);
  if (keyword === "required") return { path: [...path, params.missingProperty], wanted: "a value" };
  if (keyword === "additionalProperties") return { path: [...path, params.additionalProperty], wanted: "nothing" };
  if (keyword === "propertyNames")
    return { path: [...path, params.propertyName], wanted: `a key that fits ${printJson(schema as Json)}` };
  if (keyword === "const") return { path, wanted: printJson(schema as Json) };
  if (keyword === "enum") return { path, wanted: `one of ${printJson(schema as Json)}` };
  if (keyword === "type") return { path, wanted: `a value of type ${[schema].flat().join(" or ")}` };
  if (keyword === "format") return { path, wanted: `a value in the format ${schema}` };
  if (keyword === "matches") return { path, wanted: `a match of ${parentSchema?.title ?? schema}` };
  if (keyword === "decimal") return { path, wanted: `a number with ${schema ? "a" : "no"} fraction or exponent` };
  if (keyword === "mediaType") return { path, wanted: `the media type ${schema}` };
  return { path, wanted: `a value that ${message}` };
}

const isNullSchema = (schema: unknown): boolean => isObject(schema) && schema.type === "null";

/** An `anyOf` of a schema and null only makes it nullable, so that schema's errors are reported directly. */
function withoutNullBranches(errors: readonly ErrorObject[]): ErrorObject[] {
  const choices = errors.filter(
    ({ keyword, schema }) =>
      keyword === "anyOf" && Array.isArray(schema) && schema.length === 2 && schema.some(isNullSchema),
  );
  const paths = new Set(choices.map(({ schemaPath }) => schemaPath));
  return errors
    .filter(
      (error) =>
        !(error.keyword === "anyOf" && paths.has(error.schemaPath)) &&
        !(isNullSchema(error.parentSchema) && paths.has(error.schemaPath.replace(/\/\d\/type$/, ""))),
    )
    .map((error) => ({
      ...error,
      schemaPath: error.schemaPath.replace(/\/anyOf(?=\/)/g, (step, at: number) =>
        paths.has(error.schemaPath.slice(0, at) + step) ? "/nullable" : step,
      ),
    }));
}

/** Whether an error adds anything. Those inside `propertyNames` do not, nor `decimal` where `type` has failed. */
function isInformative({ keyword, propertyName, parentSchema, data }: ErrorObject): boolean {
  const isOfWrongType = keyword === "decimal" && parentSchema?.type === "integer" && !Number.isInteger(data);
  return propertyName === undefined && !isOfWrongType;
}

/** Explains why a value does not validate against a schema. The list is empty if it does. */
export function schemaViolations(schema: Json, value: Json): SchemaViolation[] {
  if (compileSchema(schema)(value)) return [];
  const validate = compileWithAjv(schema);
  const unexplained = [{ path: [], wanted: "a value that fits the schema" }];
  try {
    if (passes(validate, value)) return unexplained;
  } catch (error) {
    // ajv's generated code throws where `patternProperties` stands beside `anyOf`.
    if (error instanceof TypeError) return unexplained;
    throw error;
  }
  const isBranch = ({ schemaPath }: ErrorObject): boolean => /\/(anyOf|oneOf)\/\d+\//.test(schemaPath);
  const errors = withoutNullBranches(validate.errors ?? []).filter(isInformative);
  return (errors.every(isBranch) ? errors : errors.filter((error) => !isBranch(error))).map((e) =>
    toViolation(e, value),
  );
}
