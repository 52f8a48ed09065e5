import { isJsonType } from "../../http/media-type.js";
import { toText } from "../../json/print.js";
import { entriesOf, fromPlain, isObject, type Json } from "../../json/value.js";
import { quoteRegex } from "../../languages/regex/quote.js";
import type { Condition } from "../../model/condition.js";
import type { RequestDefinition, UploadDefinition, ValueDefinition } from "../../model/definition.js";
import {
  concreteType,
  encodeBody,
  encodeForm,
  formFields,
  isForm,
  isMultipart,
  rangePrefix,
  typeInRange,
  withoutCharset,
} from "../../openapi/media.js";
import { asJsonBody, type MessageSchemas } from "../../openapi/message-schemas.js";
import { specificityFor } from "../../openapi/negotiate.js";
import type { MediaContent, OperationBody } from "../../openapi/operation.js";
import { OCTET_STREAM } from "../../openapi/schema/normalize.js";
import { formMismatches } from "../../openapi/validate.js";
import { exactMatcher } from "../literal.js";
import { mergeRequests } from "../moco/request.js";
import { type ConditionBuilder, literalFields } from "./conditions.js";
import { approximateField } from "./parameters.js";

function hasContentType(type: string): RequestDefinition {
  if (type.startsWith("*")) return {};
  const [, suffix] = /\*(\+[^;\s]+)/.exec(type) ?? [];
  const prefix = type.includes("*") ? rangePrefix(type) : undefined;
  const header = (test: ValueDefinition): RequestDefinition => ({ headers: { "Content-Type": test } });
  if (suffix) return header({ match: `(?i:${quoteRegex(prefix ?? "")}[a-z][^;]*${quoteRegex(suffix)})\\s*(?:;.*)?` });
  if (prefix !== undefined || isMultipart(type)) return header({ startsWith: prefix ?? type });
  return header({ mediaType: withoutCharset(type) });
}

/**
 * The Content-Types for which a media type applies: those that it matches and no more specific one does. The first JSON
 * type also applies to all that select no other JSON schema, because many clients send JSON without saying so.
 */
function selectsMedia(
  values: MessageSchemas,
  content: readonly MediaContent[],
  media: MediaContent,
): RequestDefinition[] {
  const specificity = ({ type }: MediaContent): number => specificityFor(type, type) ?? 0;
  const isMoreSpecific = (other: MediaContent, than: MediaContent): boolean =>
    specificityFor(than.type, other.type) !== undefined && specificity(other) > specificity(than);
  const exactly = (own: MediaContent): RequestDefinition[] => [
    hasContentType(own.type),
    ...content.filter((other) => isMoreSpecific(other, own)).map((other) => ({ not: hasContentType(other.type) })),
  ];
  if (media !== content[0] || !isJsonType(media.type)) return exactly(media);
  const hasOtherSchema = (other: MediaContent): boolean =>
    isJsonType(other.type)
      ? values.schemaOf(other) !== values.schemaOf(media)
      : media.schema === undefined && !other.type.includes("*");
  return content.filter(hasOtherSchema).map((other) => ({ not: mergeRequests(exactly(other)) }));
}

function formConditions(
  build: ConditionBuilder,
  values: MessageSchemas,
  media: MediaContent,
  example: () => Json,
): Condition[] {
  return build.decoded({
    field: "form",
    name: "",
    isRequired: false,
    mismatches: (request) => formMismatches(values, media, request),
    identity: () => [media.type, values.schemaOf(media), fromPlain([...media.encoding])],
    example: () => literalBody(values, media, example()),
    approximation: () =>
      formFields(values, media).flatMap((field) => {
        if (!field.isFile) return approximateField(values.schemas, "forms", field);
        return field.required ? [{ files: { [field.name]: {} } }] : [];
      }),
  });
}

/** The conditions that match every body that an operation accepts. `example` gives a valid value for a media type. */
export function bodyConditions(
  build: ConditionBuilder,
  values: MessageSchemas,
  { required, content }: OperationBody,
  example: (media: MediaContent) => Json,
): Condition[] {
  const options = content.map((media) => {
    const type = concreteType(values, media);
    const selected = selectsMedia(values, content, media);
    if (isForm(type)) return [...build.plain(selected), ...formConditions(build, values, media, () => example(media))];
    if (!isJsonType(media.type) || media.schema === undefined)
      return build.plain([...selected, { text: { exist: "true" } }], media.at);
    const json = { json: asJsonBody(example(media)), json_match: { $: values.schemaOf(media) } };
    return [...build.plain(selected, media.at), ...build.plain([json], values.placeOf(media))];
  });
  return build.anyOf(required ? options : [...options, build.plain([{ text: { exist: "false" } }])]);
}

function buildUpload(media: MediaContent, name: string, value: Json): UploadDefinition {
  const [type = OCTET_STREAM] = media.encoding.get(name)?.contentType?.split(/\s*,\s*/) ?? [];
  return { filename: name, contentType: typeInRange(type) ?? OCTET_STREAM, text: toText([value].flat()[0] ?? "") };
}

/** The conditions that match exactly the body that carries `value`. */
export function literalBody(values: MessageSchemas, media: MediaContent, value: Json): RequestDefinition[] {
  const type = concreteType(values, media);
  // The verifier adds the Content-Type of plain JSON by itself.
  const contentType =
    type === "application/json"
      ? {}
      : { headers: { "Content-Type": isMultipart(type) ? { startsWith: type } : { mediaType: type } } };
  if (isJsonType(type)) return [contentType, { json: asJsonBody(value) }];
  if (!isForm(type) || !isObject(value))
    return [contentType, { text: exactMatcher(encodeBody(values, media, type, value)) }];
  const files = formFields(values, media).filter(({ name, isFile }) => isFile && name in value);
  const fields = entriesOf(value).filter(([key]) => !files.some(({ name }) => name === key));
  const uploads = files.map(({ name }) => ({ files: { [name]: buildUpload(media, name, value[name] ?? "") } }));
  return [contentType, ...literalFields("forms", encodeForm(media, fields)), ...uploads];
}
