import { encodeParameter } from "../../formats/openapi/parameters.js";
import type { FormPart } from "../../http/multipart.js";
import type { Pair } from "../../http/text.js";
import type { Place } from "../../json/place.js";
import { type Json, objectAt } from "../../json/value.js";
import { NO_BYTES } from "../../match/request.js";
import { declaredNames, decodeField, type TextField } from "../../openapi/decode.js";
import { encodeForm, type FormField, formFields, isForm } from "../../openapi/media.js";
import type { MessageSchemas } from "../../openapi/message-schemas.js";
import { findMedia } from "../../openapi/negotiate.js";
import { FIELD_KEYS, type MediaContent, type Parameter } from "../../openapi/operation.js";
import type { Operation } from "../../openapi/operations.js";
import { OCTET_STREAM } from "../../openapi/schema/normalize.js";
import { ValueGenerator } from "../../schema/generate/generator.js";
import { compileShape } from "../../shape/compile.js";
import { applyChange, removeMember, replaceValue } from "../../shape/samples/change.js";
import { type FieldLocation, hasName, readFields, replaceFields, replaceParts } from "../request-fields.js";
import type { ChangeContext, ChangeKind, RequestChange } from "./request-change.js";
import { type ClassifiedChange, findValueChanges } from "./value-changes.js";

// Lists the changes to the parameters and form fields of an OpenAPI operation, by their schemas.

interface SchemaField extends TextField {
  location: FieldLocation;
  required: boolean;
  at: Place;
  /** A value to send if the example has none. */
  sample(): Json | undefined;
  encode(value: Json): Pair[];
}

function changesTo(field: SchemaField, { schemas }: MessageSchemas, { example }: ChangeContext): RequestChange[] {
  const { location, name, schema, required, at } = field;
  const isOwn = location === "headers" ? hasName(location, name) : declaredNames(schemas, field);
  const change = (
    { kind, path, description }: Omit<ClassifiedChange, "value">,
    value: Json | undefined,
  ): RequestChange => ({
    kind,
    path: [location, name, ...path],
    description,
    at,
    apply: (request) => replaceFields(request, location, isOwn, value === undefined ? [] : field.encode(value)),
  });
  const pairs = readFields(example, location).filter(([key]) => isOwn(key));
  const [present] = decodeField(schemas, field, location === "headers" ? pairs.map(([, text]) => [name, text]) : pairs);
  const value = present ?? field.sample();
  if (value === undefined) return [];
  const presence =
    present === undefined
      ? change({ ...replaceValue([], value, "structure"), kind: "stated" }, value)
      : change({ ...removeMember([]), kind: required ? "invalid" : "stated" }, undefined);
  const rules = [{ path: "$", schema: schemas.standalone(objectAt(schema)), at }];
  const inside = findValueChanges(compileShape(undefined, rules, { at }), value, { isText: field.style !== "json" });
  return [presence, ...inside.map((each) => change(each, applyChange(value, each)))];
}

function parameterField(values: MessageSchemas, parameter: Parameter, location: FieldLocation): SchemaField {
  const schema = values.schemaOf(parameter);
  return {
    ...parameter,
    location,
    schema,
    isHeader: location === "headers",
    sample: () =>
      [...parameter.examples.values()].find((example) => values.schemas.validates(schema, example)) ??
      values.sample(parameter),
    encode: (value) => encodeParameter(parameter, value),
  };
}

function fileChanges({ name, required }: FormField, { example }: ChangeContext, at: Place): RequestChange[] {
  const isOwn = hasName("forms", name);
  const present = example.parts?.find((part) => isOwn(part.name));
  const file = present ?? { name, filename: name, contentType: OCTET_STREAM, bytes: Buffer.from("example") };
  const change = (kind: ChangeKind, description: string, parts: FormPart[]): RequestChange => ({
    kind,
    path: ["files", name],
    description,
    at,
    apply: (request) => replaceParts(request, isOwn, parts),
  });
  return [
    present ? change(required ? "invalid" : "stated", "is absent", []) : change("stated", "is given", [file]),
    change("valid", "is empty", [{ ...file, bytes: NO_BYTES }]),
  ];
}

function formChanges(values: MessageSchemas, media: MediaContent, context: ChangeContext): RequestChange[] {
  const generator = new ValueGenerator(values.schemas);
  return formFields(values, media)
    .filter(({ name }) => !context.isFixed("forms", name))
    .flatMap((field) => {
      if (field.isFile) return fileChanges(field, context, media.at);
      const sample = (): Json | undefined => generator.first([field.schema], 1);
      const encode = (value: Json): Pair[] => encodeForm(media, [[field.name, value]]);
      return changesTo({ ...field, location: "forms", at: media.at, sample, encode }, values, context);
    });
}

export function operationFieldChanges(operation: Operation, context: ChangeContext): RequestChange[] {
  const values = operation.schemas.request;
  const { parameters, body } = operation.read();
  const type = context.example.header("content-type") ?? "";
  const form = body && isForm(type) ? findMedia(body.content, type) : undefined;
  const inParameters = parameters.flatMap((parameter) => {
    const location = parameter.in === "path" ? undefined : FIELD_KEYS[parameter.in];
    if (!location || context.isFixed(location, parameter.name)) return [];
    return changesTo(parameterField(values, parameter, location), values, context);
  });
  return [...inParameters, ...(form ? formChanges(values, form, context) : [])];
}
