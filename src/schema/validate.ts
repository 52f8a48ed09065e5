import type { ErrorObject } from "ajv";
import { printJson } from "../json/print.js";
import { getMember, isObject, type Json, type JsonKey, listAt, valueAt } from "../json/value.js";
import { getOrCreate } from "../util/collections.js";
import { ajvErrors, ajvTest, originalOf } from "./ajv.js";
import { compileFastTest, subschemaTest } from "./fast-validate.js";
import { keywordFinder } from "./keywords.js";
import { pruneDefinitions } from "./prune.js";
import { pointerToPath, type SchemaResolver } from "./resolver.js";
import { findDuplicate, type SchemaTest } from "./value-keywords.js";

export interface SchemaViolation {
  path: JsonKey[];
  wanted: string;
}

const tests = new WeakMap<object, SchemaTest>();

/** Compiles a JSON Schema into a test. An invalid schema throws a ParseError. */
export function compileSchema(schema: Json): SchemaTest {
  if (!isObject(schema)) return ajvTest(schema);
  return compileFastTest(schema) ?? getOrCreate(tests, schema, () => ajvTest(schema));
}

/** Whether a value validates against a part of a resolver's root schema. */
export const validatesSubschema = (resolver: SchemaResolver, schema: Json, value: Json): boolean =>
  schema !== false && resolver.conjunction(schema).every((part) => subschemaTest(part, resolver)(value));

/** Whether a schema can tell 2.0 from 2, which only the `decimal` keyword does. */
export const dependsOnNumberText = keywordFinder("decimal");

const COMPARISONS: Record<string, string> = {
  minimum: ">=",
  maximum: "<=",
  exclusiveMinimum: ">",
  exclusiveMaximum: "<",
  multipleOf: "multiple of",
};

function toViolation(error: ErrorObject, value: Json): SchemaViolation {
  const { keyword, params, instancePath, message, parentSchema } = error;
  const schema = getMember(originalOf(parentSchema), keyword) ?? null;
  const path = pointerToPath(instancePath, value);
  if (keyword === "required") return { path: [...path, params.missingProperty], wanted: "a value" };
  if (keyword === "additionalProperties") return { path: [...path, params.additionalProperty], wanted: "nothing" };
  if (keyword === "propertyNames")
    return { path: [...path, params.propertyName], wanted: `a key that fits ${printJson(schema)}` };
  if (COMPARISONS[keyword]) return { path, wanted: `a value that must be ${COMPARISONS[keyword]} ${schema}` };
  if (keyword === "uniqueItems")
    return {
      path,
      wanted: `an array without duplicate items (items ${findDuplicate(listAt(valueAt(value, path)))?.join(" and ")} are equal)`,
    };
  if (keyword === "const") return { path, wanted: printJson(schema) };
  if (keyword === "enum") return { path, wanted: `one of ${printJson(schema)}` };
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
  // The errors inside `then` or `else` say what is wrong, and the one for `if` only repeats that.
  return propertyName === undefined && keyword !== "if" && !isOfWrongType;
}

/** Explains why a value does not validate against a schema. The list is empty if it does. */
export function schemaViolations(schema: Json, value: Json): SchemaViolation[] {
  if (compileSchema(schema)(value)) return [];
  const found = ajvErrors(
    isObject(schema) && compileFastTest(schema) ? pruneDefinitions(schema, value) : schema,
    value,
  );
  if (!found) return [{ path: [], wanted: "a value that fits the schema" }];
  const isBranch = ({ schemaPath }: ErrorObject): boolean => /\/(anyOf|oneOf)\/\d+\//.test(schemaPath);
  const errors = withoutNullBranches(found).filter(isInformative);
  return (errors.every(isBranch) ? errors : errors.filter((error) => !isBranch(error))).map((e) =>
    toViolation(e, value),
  );
}
