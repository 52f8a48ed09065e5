import { isJsonType } from "../../http/media-type.js";
import { toText } from "../../json/print.js";
import { entriesOf, getMember, isObject, type Json } from "../../json/value.js";
import type { RequestDefinition, UploadDefinition } from "../../model/definition.js";
import {
  concreteType,
  encodeBody,
  encodeForm,
  formFieldStyle,
  isForm,
  isMultipart,
  rangePrefix,
  typeInRange,
  withoutCharset,
} from "../../openapi/media.js";
import { asJsonBody, type MessageSchemas } from "../../openapi/message-schemas.js";
import type { MediaContent, OperationBody } from "../../openapi/operation.js";
import { OCTET_STREAM } from "../../openapi/schema/normalize.js";
import { declaredProperties, requiredProperties } from "../../schema/conjunction.js";
import { exactMatcher } from "../literal.js";
import { mergeRequests } from "../moco/request.js";
import { fieldConditions, literalFields } from "./fields.js";

/** A field of a form body, with its JSON Schema. */
export interface FormField {
  name: string;
  schema: Json;
  required: boolean;
  isFile: boolean;
}

export function formFields(values: MessageSchemas, media: MediaContent): FormField[] {
  const { schemas } = values;
  const parts = schemas.conjunction(values.schemaOf(media));
  const required = requiredProperties(parts);
  const names = new Set([...declaredProperties(parts), ...required]);
  return Array.from(names, (name) => {
    const schema = { allOf: parts.flatMap(({ properties }) => getMember(properties, name) ?? []) };
    const own = schemas.possibleParts(schema);
    const isBytes = [...own, ...schemas.possibleParts(...own.map(({ items }) => items))].some(
      (part) => part.contentMediaType,
    );
    return { name, schema, required: required.includes(name), isFile: isBytes && isMultipart(media.type) };
  });
}

/** JSON needs no condition on Content-Type: the verifier adds that header, and the mock parses JSON without it. */
function contentTypeCondition(type: string): RequestDefinition {
  if (type === "application/json" || type.startsWith("*")) return {};
  if (type.includes("*")) return { headers: { "Content-Type": { startsWith: rangePrefix(type) } } };
  return { headers: { "Content-Type": isMultipart(type) ? { startsWith: type } : { mediaType: type } } };
}

function formConditions(values: MessageSchemas, media: MediaContent): RequestDefinition[] {
  return formFields(values, media).flatMap(({ name, schema, required, isFile }) => {
    if (isFile) return required ? [{ files: { [name]: {} } }] : [];
    const isNested = values.schemas.typesOf(schema).includes("object");
    return fieldConditions(values.schemas, "forms", schema, {
      name,
      required,
      mayBeEmpty: false,
      ...formFieldStyle(media, name, isNested),
    });
  });
}

function mediaConditions(
  values: MessageSchemas,
  media: MediaContent,
  example: (media: MediaContent) => Json,
): RequestDefinition {
  const type = concreteType(values, media);
  const contentType = contentTypeCondition(withoutCharset(media.type));
  if (isForm(type)) return mergeRequests([contentType, ...formConditions(values, media)]);
  const isChecked = isJsonType(type) && media.schema !== undefined && !media.type.includes("*");
  if (!isChecked) return { ...contentType, text: { exist: "true" } };
  return { json: asJsonBody(example(media)), json_match: { $: values.schemaOf(media) } };
}

/** The conditions that match every body that an operation accepts. */
export function bodyConditions(
  values: MessageSchemas,
  { required, content }: OperationBody,
  example: (media: MediaContent) => Json,
): RequestDefinition {
  const options = content.map((media) => mediaConditions(values, media, example));
  if (!required) options.push({ text: { exist: "false" } });
  return options.length > 1 ? { any_of: options } : (options[0] ?? {});
}

function buildUpload(media: MediaContent, name: string, value: Json): UploadDefinition {
  const [type = OCTET_STREAM] = media.encoding.get(name)?.contentType?.split(/\s*,\s*/) ?? [];
  return { filename: name, contentType: typeInRange(type) ?? OCTET_STREAM, text: toText([value].flat()[0] ?? "") };
}

/** The conditions that match exactly the body that carries `value`. */
export function literalBody(values: MessageSchemas, media: MediaContent, value: Json): RequestDefinition[] {
  const type = concreteType(values, media);
  const contentType = contentTypeCondition(type);
  if (isJsonType(type)) return [contentType, { json: asJsonBody(value) }];
  if (!isForm(type) || !isObject(value))
    return [contentType, { text: exactMatcher(encodeBody(values, media, type, value)) }];
  const files = formFields(values, media).filter(({ name, isFile }) => isFile && name in value);
  const fields = entriesOf(value).filter(([key]) => !files.some(({ name }) => name === key));
  const uploads = files.map(({ name }) => ({ files: { [name]: buildUpload(media, name, value[name] ?? "") } }));
  return [contentType, ...literalFields("forms", encodeForm(media, fields)), ...uploads];
}
