import { isJsonType } from "../../http/media-type.js";
import { toText } from "../../json/print.js";
import { entriesOf, fromPlain, isObject, type Json } from "../../json/value.js";
import type { Condition } from "../../model/contract.js";
import type { RequestDefinition, UploadDefinition } from "../../model/definition.js";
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
import type { MediaContent, OperationBody } from "../../openapi/operation.js";
import { OCTET_STREAM } from "../../openapi/schema/normalize.js";
import { formMismatches } from "../../openapi/validate.js";
import { exactMatcher } from "../literal.js";
import { type ConditionBuilder, literalFields } from "./conditions.js";
import { approximateField } from "./parameters.js";

/** JSON needs no condition on Content-Type: the verifier adds that header, and the mock parses JSON without it. */
function contentTypeCondition(type: string): RequestDefinition {
  if (type === "application/json" || type.startsWith("*")) return {};
  if (type.includes("*")) return { headers: { "Content-Type": { startsWith: rangePrefix(type) } } };
  return { headers: { "Content-Type": isMultipart(type) ? { startsWith: type } : { mediaType: type } } };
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
    const contentType = contentTypeCondition(withoutCharset(media.type));
    if (isForm(type))
      return [...build.plain([contentType]), ...formConditions(build, values, media, () => example(media))];
    const isChecked = isJsonType(type) && media.schema !== undefined && !media.type.includes("*");
    if (!isChecked) return build.plain([contentType, { text: { exist: "true" } }]);
    return build.plain([{ json: asJsonBody(example(media)), json_match: { $: values.schemaOf(media) } }]);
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
  const contentType = contentTypeCondition(type);
  if (isJsonType(type)) return [contentType, { json: asJsonBody(value) }];
  if (!isForm(type) || !isObject(value))
    return [contentType, { text: exactMatcher(encodeBody(values, media, type, value)) }];
  const files = formFields(values, media).filter(({ name, isFile }) => isFile && name in value);
  const fields = entriesOf(value).filter(([key]) => !files.some(({ name }) => name === key));
  const uploads = files.map(({ name }) => ({ files: { [name]: buildUpload(media, name, value[name] ?? "") } }));
  return [contentType, ...literalFields("forms", encodeForm(media, fields)), ...uploads];
}
