import type { Ajv, AnySchema, ErrorObject, ValidateFunction } from "ajv";
import { ensure } from "../contract/collections.js";
import { messageOf, ParseError } from "../contract/errors.js";
import { printJson } from "../contract/json/print.js";
import { isObject, type Json, type Key, memberOf, toPlain } from "../contract/json/value.js";
import { lazy } from "../contract/lazy.js";
import { fitsMediaType } from "../http/media-type.js";
import { withinTimeLimit } from "../syntax/regex/guard.js";
import { javaRegex } from "../syntax/regex/regex.js";

const ajv2020 = lazy<typeof import("ajv/dist/2020.js")>("ajv/dist/2020.js");
const ajvDraft7 = lazy<typeof import("ajv")>("ajv");
const ajvFormats = lazy<typeof import("ajv-formats").default>("ajv-formats");

export interface SchemaFault {
  path: Key[];
  wanted: string;
}

const engines = new Map<boolean, Ajv>();
const validators = new WeakMap<object, ValidateFunction>();

function guardedRegExp(pattern: string, flags: string): { test(text: string): boolean; toString(): string } {
  let native: RegExp;
  try {
    native = new RegExp(pattern, flags);
  } catch {
    // Schemas in the wild escape characters that the Unicode flag does not let them.
    native = new RegExp(pattern);
  }
  return { test: (text) => withinTimeLimit(pattern, () => native.test(text)), toString: () => String(native) };
}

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
    code: { regExp: Object.assign(guardedRegExp, { code: "guardedRegExp" }) },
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
    validate: (type: string, data: unknown) => typeof data === "string" && fitsMediaType(type, data),
  });
  return ajv;
}

export function compileSchema(schema: Json): ValidateFunction {
  if (!isObject(schema)) throw new ParseError('a rule is "like" or a JSON Schema object', 0);
  return ensure(validators, schema, () => {
    const draft7 = String(schema.$schema).includes("draft-07");
    try {
      return ensure(engines, draft7, () => createEngine(draft7)).compile(toPlain(schema) as AnySchema);
    } catch (error) {
      throw new ParseError(messageOf(error).replace("strict mode: ", "").replace(" ignored in schema", ""), 0);
    }
  });
}

export function pointerToPath(pointer: string, root: Json): Key[] {
  let value: Json | undefined = root;
  return pointer
    .split("/")
    .slice(1)
    .map((token) => {
      const key = Array.isArray(value) ? Number(token) : token.replaceAll("~1", "/").replaceAll("~0", "~");
      value = memberOf(value, key);
      return key;
    });
}

function faultOf({ keyword, params, instancePath, message, schema }: ErrorObject, value: Json): SchemaFault {
  const path = pointerToPath(instancePath, value);
  if (keyword === "required") return { path: [...path, params.missingProperty], wanted: "a value" };
  if (keyword === "additionalProperties") return { path: [...path, params.additionalProperty], wanted: "nothing" };
  if (keyword === "const") return { path, wanted: printJson(schema as Json) };
  if (keyword === "enum") return { path, wanted: `one of ${printJson(schema as Json)}` };
  if (keyword === "type") return { path, wanted: `a value of type ${[schema].flat().join(" or ")}` };
  if (keyword === "matches") return { path, wanted: `a match of ${schema}` };
  if (keyword === "mediaType") return { path, wanted: `the media type ${schema}` };
  return { path, wanted: `a value that ${message}` };
}

export function schemaFaults(schema: Json, value: Json): SchemaFault[] {
  const validate = compileSchema(schema);
  if (validate(toPlain(value))) return [];
  const isBranch = ({ schemaPath }: ErrorObject): boolean => /\/(anyOf|oneOf)\/\d+\//.test(schemaPath);
  const errors = validate.errors ?? [];
  return (errors.every(isBranch) ? errors : errors.filter((error) => !isBranch(error))).map((e) => faultOf(e, value));
}
