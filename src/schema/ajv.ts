import type { Ajv, ErrorObject, KeywordCxt, ValidateFunction } from "ajv";
import type { DataValidationCxt } from "ajv/dist/types/index.js";
import { compareNumbers, isInteger } from "../json/decimal.js";
import { printJson } from "../json/print.js";
import {
  ExactNumber,
  getMember,
  isNativeJson,
  isObject,
  type Json,
  type JsonObject,
  listAt,
  mapValues,
} from "../json/value.js";
import { getOrCreate } from "../util/collections.js";
import { errorMessage, ParseError } from "../util/errors.js";
import { lazy } from "../util/lazy.js";
import { ajvFormat, FORMATS, formatTest } from "./formats.js";
import { keywordFinder, mapSubschemas } from "./keywords.js";
import { schemaPattern } from "./pattern.js";
import { EXACT_KEYWORDS, type SchemaTest } from "./value-keywords.js";

const ajv2020 = lazy<typeof import("ajv/dist/2020.js")>("ajv/dist/2020.js");
const ajvDraft7 = lazy<typeof import("ajv")>("ajv");
const ajvFormats = lazy<typeof import("ajv-formats").default>("ajv-formats");

/** ajv cannot read an ExactNumber, so it gets copies of schemas and values. This leads from a copy to its original. */
const originals = new WeakMap<object, Json>();

export const originalOf = (copy: unknown): Json => originals.get(copy as object) ?? (copy as Json);

function copyForAjv(value: Json, toDouble: (number: ExactNumber) => number): unknown {
  if (value instanceof ExactNumber) return toDouble(value);
  if (!Array.isArray(value) && !isObject(value)) return value;
  const copyMember = (member: Json): unknown => copyForAjv(member, toDouble);
  const copy = Array.isArray(value) ? value.map(copyMember) : mapValues(value, copyMember);
  originals.set(copy, value);
  return copy;
}

/** A double of the same `type` and `format` as a number. All other keywords read the original. */
function standInFor(number: ExactNumber): number {
  if (!isInteger(number)) return 0.5;
  if (formatTest("int32")(number)) return 0;
  return formatTest("int64")(number) ? 2 ** 32 : 2 ** 64;
}

/** A double that the meta-schema treats as it would the number: it is finite, and 0 only if the number is. */
const schemaDouble = (number: ExactNumber): number =>
  Math.max(-Number.MAX_VALUE, Math.min(Number(number), Number.MAX_VALUE)) ||
  compareNumbers(number, 0) * Number.MIN_VALUE;

function addExactKeywords(ajv: Ajv): void {
  for (const [keyword, compileKeyword] of Object.entries(EXACT_KEYWORDS)) {
    const builtIn = ajv.getKeyword(keyword);
    const error = typeof builtIn === "object" ? builtIn.error : undefined;
    ajv.removeKeyword(keyword).addKeyword({
      keyword,
      errors: false,
      error: keyword === "uniqueItems" ? { message: "must not have duplicate items" } : error,
      compile(_, schema) {
        const argument = getMember(originalOf(schema), keyword) ?? null;
        const test = compileKeyword(argument);
        if (!test) throw new Error(`${printJson(argument)} is no valid "${keyword}"`);
        return function (this: { root?: Json } | undefined, data: unknown, place?: DataValidationCxt): boolean {
          if (typeof data !== "number") return test(originalOf(data));
          const parent = place?.parentData && (originalOf(place.parentData) as JsonObject);
          return test((parent ? parent[place.parentDataProperty] : this?.root) ?? data);
        };
      },
    });
  }
}

/**
 * Below `anyOf` and its like, ajv's generated code keeps the evaluated items and properties in variables. Two keywords
 * fail if such a variable is unset or `true`, so these add a statement that makes it usable.
 */
function repairEvaluationTracking(ajv: Ajv): void {
  const { _, Name } = ajv2020();
  const prepend = (keyword: string, statement: (context: KeywordCxt) => void): void => {
    const definition = ajv.getKeyword(keyword);
    if (typeof definition !== "object" || !("code" in definition)) return;
    const { code } = definition;
    definition.code = (context, type) => {
      statement(context);
      code(context, type);
    };
  };
  prepend("unevaluatedItems", ({ gen, it }) => {
    if (it.items instanceof Name) it.items = gen.var("items", _`${it.items} === true ? Infinity : ${it.items} || 0`);
  });
  prepend("patternProperties", ({ gen, it }) => {
    if (it.props instanceof Name) gen.assign(it.props, _`${it.props} || {}`);
  });
}

/** An unknown keyword or format is refused, since a misspelt one would check nothing. So is one that has no effect. */
function refuseIneffective(message: unknown): void {
  if (/unknown|ignored/.test(String(message))) throw new Error(String(message));
}

function createEngine(draft7: boolean): Ajv {
  const Engine = draft7 ? ajvDraft7().Ajv : ajv2020().Ajv2020;
  const ajv = new Engine({
    allErrors: true,
    verbose: true,
    strict: false,
    strictSchema: "log",
    logger: { log: refuseIneffective, warn: refuseIneffective, error: refuseIneffective },
    addUsedSchema: false,
    ownProperties: true,
    passContext: true,
    code: {
      optimize: false,
      regExp: Object.assign((pattern: string) => schemaPattern(pattern), { code: "schemaPattern" }),
    },
  });
  ajvFormats().default(ajv, { formats: [], keywords: true });
  for (const name of FORMATS.keys()) ajv.addFormat(name, ajvFormat(name));
  addExactKeywords(ajv);
  repairEvaluationTracking(ajv);
  return ajv;
}

const usesUnevaluated = keywordFinder("unevaluatedProperties", "unevaluatedItems");
const usesMinContains = keywordFinder("minContains");

/** Rewrites two constructs that ajv gets wrong into equivalent ones that it gets right. */
function rewriteForAjv(written: JsonObject, tracksEvaluation: boolean): JsonObject {
  const schema = { ...mapSubschemas(written, (inner) => rewriteForAjv(inner, tracksEvaluation)) };
  // Without a maximum, ajv refuses `minContains: 0` as having no effect.
  if (schema.minContains !== undefined) schema.maxContains ??= Number.MAX_SAFE_INTEGER;
  const { if: condition, then = true, else: otherwise = true, ...rest } = schema;
  if (!tracksEvaluation || condition === undefined) return schema;
  // ajv counts what `if` has evaluated even if it failed, and ignores an `if` without `then` or `else`.
  const choice = { anyOf: [{ allOf: [condition, then] }, { allOf: [{ not: condition }, otherwise] }] };
  return { ...rest, allOf: [...listAt(rest.allOf), choice] };
}

const engines = new Map<boolean, Ajv>();
const validators = new WeakMap<object, ValidateFunction>();

function compileWithAjv(schema: Json): ValidateFunction {
  if (!isObject(schema)) throw new ParseError("a JSON Schema is an object", 0);
  return getOrCreate(validators, schema, () => {
    const draft7 = String(schema.$schema).includes("draft-07");
    const needsRewrite = usesUnevaluated(schema) || usesMinContains(schema);
    const root = { $id: "rule", ...(needsRewrite ? rewriteForAjv(schema, usesUnevaluated(schema)) : schema) };
    const engine = getOrCreate(engines, draft7, () => createEngine(draft7));
    try {
      return engine.compile(copyForAjv(root, schemaDouble) as object);
    } catch (error) {
      throw new ParseError(errorMessage(error).replace("strict mode: ", "").replace(" ignored in schema", ""), 0);
    }
  });
}

/** ajv's errors for a value, or undefined if it is valid. */
export function ajvErrors(schema: Json, value: Json): ErrorObject[] | undefined {
  const validate = compileWithAjv(schema);
  return validate.call({ root: value }, isNativeJson(value) ? value : copyForAjv(value, standInFor))
    ? undefined
    : (validate.errors ?? []);
}

/** Compiles a schema with ajv. An invalid schema throws a ParseError. */
export function ajvTest(schema: Json): SchemaTest {
  compileWithAjv(schema);
  return (value) => ajvErrors(schema, value) === undefined;
}

const usesUnevaluatedItems = keywordFinder("unevaluatedItems");
const usesContains = keywordFinder("contains");
const usesDynamicRef = keywordFinder("$dynamicRef");

/** Says why the verdict on a schema may be wrong, if it has one of the constructs that ajv cannot evaluate. */
export function schemaLimitation(schema: JsonObject): string | undefined {
  if (usesUnevaluatedItems(schema) && usesContains(schema))
    return '"unevaluatedItems" is not checked in an array that also has "contains"';
  return usesDynamicRef(schema) ? '"$dynamicRef" is not always followed correctly in a rule, so use "$ref"' : undefined;
}
