import { headerValues, type Pair, percentDecode, toWire } from "../http/text.js";
import { type Json, type JsonKey, objectFrom, valueAt } from "../json/value.js";
import type { RequestTexts } from "../model/decoded-field.js";
import type { Mismatch } from "../model/mismatch.js";
import type { MismatchPath } from "../model/mismatch-path.js";
import { declaredNames, decodeField, hasFreeKeys, isSpread, type TextField } from "./decode.js";
import { encodeField, encodeText, styleDelimiters } from "./encode.js";
import { formField, formFields } from "./media.js";
import type { MessageSchemas } from "./message-schemas.js";
import { FIELD_KEYS, type MediaContent, type Parameter, type SchemaWithExamples } from "./operation.js";
import type { Operation } from "./operations.js";
import { readPathValues } from "./path-template.js";

// Decodes the parameters, headers and forms of a message and validates them against their schemas. The mock, the
// verifier and the gate all use these functions. Each mismatch points at the schema in the document.

/** Validates a value against the schema of a parameter or a media type. `parent` is the value's place in its message. */
export function schemaMismatches(
  values: MessageSchemas,
  described: SchemaWithExamples,
  value: Json,
  parent: MismatchPath,
): Mismatch[] {
  return values.schemas.violations(values.schemaOf(described), value).map(({ path, wanted }) => ({
    path: [...parent, ...path] as MismatchPath,
    wanted,
    actual: valueAt(value, path),
    at: values.placeOf(described).ofValue(path),
  }));
}

export const parameterPath = ({ name, in: location }: Parameter): MismatchPath => [
  location === "path" ? "variable" : FIELD_KEYS[location],
  name,
];

const textFieldOf = (values: MessageSchemas, parameter: Parameter): TextField => ({
  ...parameter,
  schema: values.schemaOf(parameter),
  isHeader: parameter.in === "header",
});

/** Validates a parameter or a response header, given the pairs at its location. */
export function fieldMismatches(
  values: MessageSchemas,
  parameter: Parameter,
  pairs: readonly Pair[],
  isTaken?: TextField["isTaken"],
): Mismatch[] {
  const { schemas } = values;
  const { name, required, mayBeEmpty, style, at } = parameter;
  const field = { ...textFieldOf(values, parameter), isTaken };
  const path = parameterPath(parameter);
  const own = field.isHeader ? headerValues(pairs, name).map((text): Pair => [name, text]) : pairs;
  const filled = mayBeEmpty ? own.filter(([key, text]) => key !== name || text !== "") : own;
  const found = decodeField(schemas, field, filled);
  if (found.length > 0) return found.flatMap((value) => schemaMismatches(values, parameter, value, path));
  if (!required || filled.length < own.length) return [];
  // An exploded object with no members leaves no trace in the request.
  const mayBeInvisible =
    isSpread(schemas, field.schema, field) && (style === "form" || hasFreeKeys(schemas, field.schema));
  return mayBeInvisible ? schemaMismatches(values, parameter, {}, path) : [{ path, wanted: "a value", at }];
}

/** Validates an example of a parameter as it would be sent, so that "5" is as good as 5. */
export function exampleMismatches(values: MessageSchemas, parameter: Parameter, example: Json): Mismatch[] {
  const { name, in: location, style } = parameter;
  const value = style === "json" ? values.parseJsonExample(parameter, example) : example;
  const isOneText = location === "header" || location === "path";
  const pairs: Pair[] = isOneText ? [[name, encodeText(name, value, parameter)]] : encodeField(name, value, parameter);
  return fieldMismatches(values, parameter, pairs, () => false);
}

/** Validates a parameter in the query, a header or a cookie. */
export function parameterMismatches(operation: Operation, parameter: Parameter, request: RequestTexts): Mismatch[] {
  const values = operation.schemas.request;
  if (parameter.in === "header") return fieldMismatches(values, parameter, request.headers);
  const { parameters, security } = operation.read();
  const isTaken = (name: string): boolean =>
    parameters.some(
      (other) => other.in === parameter.in && declaredNames(values.schemas, textFieldOf(values, other))(name),
    ) || security.flat().some((credential) => credential.in === parameter.in && credential.name === name);
  const unescaped = ([name, text]: Pair): Pair => [name, percentDecode(toWire(text))];
  return fieldMismatches(
    values,
    parameter,
    parameter.in === "query" ? request.standardQueries : request.cookies.map(unescaped),
    isTaken,
  );
}

/** Validates the values of an operation's path parameters. */
export function pathValueMismatches(operation: Operation, found: readonly Pair[]): Mismatch[] {
  const { parameters } = operation.read();
  return found.flatMap(([name, text]) => {
    const parameter = parameters.find((each) => each.in === "path" && each.name === name);
    if (!parameter) return [];
    const { before } = styleDelimiters(name, parameter);
    if (text.startsWith(before.slice(0, parameter.explode ? 1 : undefined)))
      return fieldMismatches(operation.schemas.request, parameter, [[name, text]]);
    return [
      { path: parameterPath(parameter), wanted: `a value that starts with ${before}`, actual: text, at: parameter.at },
    ];
  });
}

/** The values of an operation's parameters in a path that fits its template. */
export const pathValuesOf = (operation: Operation, segmentedPath: string): Pair[] =>
  readPathValues(operation.path, segmentedPath, (value) => pathValueMismatches(operation, [value]).length === 0);

/** Validates a form as the object that its schema describes. The content of a file is not judged. */
export function formMismatches(
  values: MessageSchemas,
  media: MediaContent,
  request: Pick<RequestTexts, "forms" | "parts">,
): Mismatch[] {
  const { schemas } = values;
  const fields = formFields(values, media);
  const isFile = (name: JsonKey | undefined): boolean => fields.some((field) => field.isFile && field.name === name);
  const uploads = (request.parts ?? []).filter(({ filename }) => filename !== undefined);
  const pairs = [
    ...request.forms,
    ...uploads.map(({ name, bytes }): Pair => [name, isFile(name) ? "" : bytes.toString()]),
  ];
  const tests = fields.map((field) => declaredNames(schemas, field));
  const isTaken = (name: string): boolean => tests.some((test) => test(name));
  const others = pairs.filter(([name]) => !isTaken(name));
  const extras = [...new Set(others.map(([name]) => name))].map((name) => formField(values, media, name));
  // Names that no field declares go to a required object with free keys, if there is one.
  const free = fields.find(
    (field) => field.required && isSpread(schemas, field.schema, field) && hasFreeKeys(schemas, field.schema),
  );
  const members = [...fields, ...(free ? [] : extras)].flatMap((field) => {
    const found = decodeField(schemas, field === free ? { ...field, isTaken } : field, pairs);
    const value =
      found.find((each) => !schemas.validates(field.schema, each)) ?? found[0] ?? (field === free ? {} : undefined);
    return value === undefined ? [] : [[field.name, value] as const];
  });
  return schemaMismatches(values, media, objectFrom(members), ["forms"]).filter(
    ({ path: [, name], actual }) => !(typeof name === "string" && isFile(name) && typeof actual === "string"),
  );
}
