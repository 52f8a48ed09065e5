import { FIELD_KEYS } from "../../formats/openapi/fields.js";
import { formFields } from "../../formats/openapi/request-body.js";
import { isJsonType, isXmlType, parseMediaType } from "../../http/media-type.js";
import { readMultipart } from "../../http/multipart.js";
import { headerValues, type Pair } from "../../http/text.js";
import type { Place } from "../../json/place.js";
import { type Json, objectFrom } from "../../json/value.js";
import type { MockRequest } from "../../match/request.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { MismatchPath } from "../../model/mismatch-path.js";
import { decodeField, decodeScalar, schemaMismatches } from "../../openapi/decode.js";
import { formFieldStyle, isForm } from "../../openapi/media.js";
import type { MessageSchemas } from "../../openapi/message-schemas.js";
import type { MediaContent, OperationBody, Parameter } from "../../openapi/operation.js";
import type { OperationMatch } from "./operation-index.js";

/** The most specific declared media type or range that matches a Content-Type. */
export function findMedia(content: readonly MediaContent[], contentType: string): MediaContent | undefined {
  const { type } = parseMediaType(contentType);
  const names = [type, type.replace(/\/.*\+/, "/*+"), type.replace(/\/.*/, "/*"), "*/*"];
  return names.map((name) => content.find((media) => parseMediaType(media.type).type === name)).find(Boolean);
}

export const describeMediaTypes = (content: readonly MediaContent[]): string =>
  content.map(({ type }) => type).join(" or ");

function pairsAtLocation(
  { name, in: location }: Parameter,
  request: MockRequest,
  match: OperationMatch,
): readonly Pair[] {
  if (location === "path") return [...match.values];
  if (location === "header") return headerValues(request.headers, name).map((value) => [name, value]);
  return location === "query" ? request.queries : request.cookies;
}

/** Validates one parameter of a request. `at` is the position of the contract's request. */
export function checkParameter(
  values: MessageSchemas,
  parameter: Parameter,
  request: MockRequest,
  match: OperationMatch,
  at: Place,
): Mismatch[] {
  const { name, required, mayBeEmpty } = parameter;
  const schema = values.schemaOf(parameter);
  const label = [parameter.in === "path" ? "variable" : FIELD_KEYS[parameter.in], name] as const;
  const place = at.below(parameter.in === "path" ? ["uri"] : [FIELD_KEYS[parameter.in], name]);
  const pairs = pairsAtLocation(parameter, request, match);
  if (mayBeEmpty && pairs.some((pair) => pair[0] === name && pair[1] === "")) return [];
  const found = decodeField(values.schemas, { ...parameter, schema }, pairs);
  if (found.length === 0 && required && parameter.in !== "path")
    return [{ path: label, expected: undefined, wanted: "a value", actual: undefined, at: place }];
  return found.flatMap((value) => schemaMismatches(values.schemas, schema, value, label, () => place));
}

/** Decodes a form into the object that its schema describes. An uploaded file is represented by its name. */
function decodeForm(values: MessageSchemas, media: MediaContent, request: MockRequest): Json {
  const files = readMultipart(request.body, request.header("content-type") ?? "").filter(
    ({ filename }) => filename !== undefined,
  );
  const pairs = [...request.forms, ...files.map(({ name, filename = "" }): Pair => [name, filename])];
  const fields = formFields(values, media);
  const declared = fields.flatMap(({ name, schema }) => {
    const style = formFieldStyle(media, name, values.schemas.typesOf(schema).includes("object"));
    return decodeField(values.schemas, { name, schema, ...style }, pairs).map((value): [string, Json] => [name, value]);
  });
  const others = pairs.filter(([key]) => !fields.some(({ name }) => key === name || key.startsWith(`${name}[`)));
  return objectFrom<Json>([...others, ...declared]);
}

/**
 * Validates a request's body. If the contract names no Content-Type (`namesType` is false), any declared type of the
 * same kind applies: JSON, XML or form.
 */
export function checkRequestBody(
  values: MessageSchemas,
  body: OperationBody | undefined,
  request: MockRequest,
  at: Place,
  namesType: boolean,
): Mismatch[] {
  const mismatch = (path: MismatchPath, wanted: string, actual: string | undefined): Mismatch[] => [
    { path, expected: undefined, wanted, actual, at },
  ];
  if (request.body.length === 0)
    return body?.required ? mismatch(["body"], `a body in ${describeMediaTypes(body.content)}`, undefined) : [];
  if (!body) return mismatch(["body"], "nothing", request.text);
  const type = request.header("content-type") ?? "";
  const isOfItsKind = (each: MediaContent): boolean =>
    [isJsonType, isXmlType, isForm].some((is) => is(type) && is(each.type));
  const media = findMedia(body.content, type) ?? (namesType ? undefined : body.content.find(isOfItsKind));
  if (!media) return mismatch(["headers", "Content-Type"], describeMediaTypes(body.content), type);
  const { schemas } = values;
  const schema = values.schemaOf(media);
  if (isForm(type))
    return schemaMismatches(schemas, schema, decodeForm(values, media, request), ["forms"], (path) =>
      at.below(["forms", ...path]),
    );
  if (/^text\/plain/i.test(type))
    return schemaMismatches(schemas, schema, decodeScalar(schemas, schema, request.text), ["body"], () =>
      at.child("text"),
    );
  if (!isJsonType(type)) return [];
  if (request.json === undefined) return mismatch(["body"], "JSON", request.text);
  return schemaMismatches(schemas, schema, request.json, ["json"], (path) => at.below(["json", ...path]));
}
