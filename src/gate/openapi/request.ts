import { FIELD_KEYS } from "../../formats/openapi/contracts/fields.js";
import { isForm, styleOfField } from "../../formats/openapi/contracts/media.js";
import { formFields } from "../../formats/openapi/contracts/request-body.js";
import type { Values } from "../../formats/openapi/contracts/values.js";
import type { Body, Media, Parameter } from "../../formats/openapi/document/operation.js";
import { isJsonType, isXmlType, parseMediaType } from "../../http/media-type.js";
import { readMultipart } from "../../http/multipart.js";
import { headerValues, type Pair } from "../../http/text.js";
import type { Place } from "../../json/place.js";
import { type Json, objectFrom } from "../../json/value.js";
import type { MockRequest } from "../../match/request.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { Hit } from "./api.js";
import { faultsOf, readField, scalarOf } from "./fields.js";

/** The most specific declared media type or range that matches a Content-Type. */
export function mediaFor(content: readonly Media[], contentType: string): Media | undefined {
  const { type } = parseMediaType(contentType);
  const names = [type, type.replace(/\/.*\+/, "/*+"), type.replace(/\/.*/, "/*"), "*/*"];
  return names.map((name) => content.find((media) => parseMediaType(media.type).type === name)).find(Boolean);
}

export const typesIn = (content: readonly Media[]): string => content.map(({ type }) => type).join(" or ");

function pairsFor({ name, in: location }: Parameter, request: MockRequest, hit: Hit): readonly Pair[] {
  if (location === "path") return [...hit.values];
  if (location === "header") return headerValues(request.headers, name).map((value) => [name, value]);
  return location === "query" ? request.queries : request.cookies;
}

/** Validates one parameter of a request. `at` is the position of the contract's request. */
export function parameterFaults(
  values: Values,
  parameter: Parameter,
  request: MockRequest,
  hit: Hit,
  at: Place,
): Mismatch[] {
  const { name, required, mayBeEmpty } = parameter;
  const schema = values.schemaOf(parameter);
  const label = parameter.in === "path" ? `{${name}}` : `${FIELD_KEYS[parameter.in]}.${name}`;
  const place = at.below(parameter.in === "path" ? ["uri"] : [FIELD_KEYS[parameter.in], name]);
  const pairs = pairsFor(parameter, request, hit);
  if (mayBeEmpty && pairs.some((pair) => pair[0] === name && pair[1] === "")) return [];
  const found = readField(values.schemas, { ...parameter, schema }, pairs);
  if (found.length === 0 && required && parameter.in !== "path")
    return [{ path: label, expected: undefined, wanted: "a value", actual: undefined, at: place }];
  return found.flatMap((value) => faultsOf(values.schemas, schema, value, label, () => place));
}

/** Decodes a form into the object that its schema describes. An uploaded file is represented by its name. */
function formOf(values: Values, media: Media, request: MockRequest): Json {
  const files = readMultipart(request.body, request.header("content-type") ?? "").filter(
    ({ filename }) => filename !== undefined,
  );
  const pairs = [...request.forms, ...files.map(({ name, filename = "" }): Pair => [name, filename])];
  const fields = formFields(values, media);
  const declared = fields.flatMap(({ name, schema }) => {
    const style = styleOfField(media, name, values.schemas.typesOf(schema).includes("object"));
    return readField(values.schemas, { name, schema, ...style }, pairs).map((value): [string, Json] => [name, value]);
  });
  const others = pairs.filter(([key]) => !fields.some(({ name }) => key === name || key.startsWith(`${name}[`)));
  return objectFrom<Json>([...others, ...declared]);
}

/**
 * Validates a request's body. If the contract names no Content-Type (`namesType` is false), any declared type of the
 * same kind applies: JSON, XML or form.
 */
export function bodyFaults(
  values: Values,
  body: Body | undefined,
  request: MockRequest,
  at: Place,
  namesType: boolean,
): Mismatch[] {
  const refusal = (path: string, wanted: string, actual: string | undefined): Mismatch[] => [
    { path, expected: undefined, wanted, actual, at },
  ];
  if (request.body.length === 0)
    return body?.required ? refusal("body", `a body in ${typesIn(body.content)}`, undefined) : [];
  if (!body) return refusal("body", "nothing", request.text);
  const type = request.header("content-type") ?? "";
  const isOfItsKind = (each: Media): boolean => [isJsonType, isXmlType, isForm].some((is) => is(type) && is(each.type));
  const media = mediaFor(body.content, type) ?? (namesType ? undefined : body.content.find(isOfItsKind));
  if (!media) return refusal("headers.Content-Type", typesIn(body.content), type);
  const { schemas } = values;
  const schema = values.schemaOf(media);
  if (isForm(type))
    return faultsOf(schemas, schema, formOf(values, media, request), "forms", (path) => at.below(["forms", ...path]));
  if (/^text\/plain/i.test(type))
    return faultsOf(schemas, schema, scalarOf(schemas, schema, request.text), "body", () => at.child("text"));
  if (!isJsonType(type)) return [];
  if (request.json === undefined) return refusal("body", "JSON", request.text);
  return faultsOf(schemas, schema, request.json, "$", (path) => at.below(["json", ...path]));
}
