import { toText } from "../../json/print.js";
import { isObject, type Json, type JsonObject, listAt, objectAt } from "../../json/value.js";
import { ANY_TYPE, TYPING_KEYWORDS } from "../../schema/implied-type.js";

export const OCTET_STREAM = "application/octet-stream";

export const isScalar = (value: Json): boolean => !isObject(value) && !Array.isArray(value);

/** Each keyword has a meaning only beside one of the others. A strict validator rejects it alone. */
const DEPENDENT_KEYWORDS: [keyword: string, others: string[]][] = [
  ["then", ["if"]],
  ["else", ["if"]],
  ["minContains", ["contains"]],
  ["maxContains", ["contains"]],
];

function normalizeBounds(schema: JsonObject, written: JsonObject): void {
  if (written.exclusiveMinimum === true && schema.minimum !== undefined) schema.exclusiveMinimum = schema.minimum;
  if (written.exclusiveMaximum === true && schema.maximum !== undefined) schema.exclusiveMaximum = schema.maximum;
}

/**
 * Repairs two common mistakes that would allow no value: numbers in the enum of a string, and an enum on an array in
 * place of its items.
 */
function normalizeEnum(schema: JsonObject): void {
  const values = listAt(schema.enum);
  if (values.length === 0 || !values.every(isScalar)) return;
  if (schema.type === "string") schema.enum = [...new Set(values.map((each) => (each === null ? null : toText(each))))];
  if (schema.type !== "array") return;
  schema.items = { enum: values, ...objectAt(schema.items) };
  delete schema.enum;
}

function makeNullable(schema: JsonObject): JsonObject {
  if (["$ref", "allOf", "anyOf", "oneOf", "not", "if", "const"].some((key) => key in schema)) {
    const { examples, readOnly, writeOnly, ...rest } = schema;
    const annotations = {
      ...(examples && { examples }),
      ...(readOnly && { readOnly }),
      ...(writeOnly && { writeOnly }),
    };
    return { anyOf: [rest, { type: "null" }], ...annotations };
  }
  if (schema.type !== undefined && schema.type !== ANY_TYPE) schema.type = [...new Set([schema.type, "null"].flat())];
  if (schema.enum !== undefined) schema.enum = [...new Set([...listAt(schema.enum), null])];
  return schema;
}

/** Completes a converted schema from the keywords that only OpenAPI has, such as `nullable` and `example`. */
export function normalizeSchema(schema: JsonObject, written: JsonObject): JsonObject {
  normalizeBounds(schema, written);
  normalizeEnum(schema);
  for (const [key, others] of DEPENDENT_KEYWORDS)
    if (key in schema && !others.some((other) => other in schema)) delete schema[key];
  // An `if` alone constrains nothing, but it still evaluates members for `unevaluatedProperties`.
  if ("if" in schema && !("then" in schema)) schema.else ??= true;
  if (written.const !== undefined) schema.const = written.const;
  // In a rule, `required` or `pattern` implies a type, and in a document it does not. Listing every type keeps the
  // document's meaning.
  if (!TYPING_KEYWORDS.some((key) => key in schema) && Object.keys(schema).some((key) => key !== "allOf"))
    schema.type = ANY_TYPE;
  if (written.format === "binary" || written.type === "file") schema.contentMediaType = OCTET_STREAM;
  else if (typeof written.contentMediaType === "string" && written.contentEncoding === undefined)
    schema.contentMediaType = written.contentMediaType;
  const examples = [written.example, written["x-example"], listAt(written.examples)[0], written.default];
  const example = examples.find((each) => each !== undefined && each !== null);
  if (example !== undefined) schema.examples = [example];
  return written.nullable === true || written["x-nullable"] === true ? makeNullable(schema) : schema;
}
