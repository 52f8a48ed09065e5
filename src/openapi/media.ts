import { isJsonType, isXmlType } from "../http/media-type.js";
import { encodePairs, type Pair } from "../http/text.js";
import { printJson, toText } from "../json/print.js";
import { entriesOf, getMember, isObject, type Json } from "../json/value.js";
import { declaredProperties, propertySchemas, requiredProperties } from "../schema/conjunction.js";
import { declaredTypesOf } from "../schema/implied-type.js";
import { getOrCreate } from "../util/collections.js";
import type { TextField } from "./decode.js";
import { encodeField } from "./encode.js";
import { encodeXml } from "./encode-xml.js";
import type { MessageSchemas } from "./message-schemas.js";
import type { MediaContent, ParameterStyle } from "./operation.js";
import { OCTET_STREAM } from "./schema/normalize.js";

const EXAMPLE_TYPES: Record<string, string> = {
  "text/*": "text/plain",
  "image/*": "image/png",
  "multipart/*": "multipart/form-data",
};

export const isMultipart = (type: string): boolean => /^multipart\//i.test(type);
export const isForm = (type: string): boolean => isMultipart(type) || /^application\/x-www-form-urlencoded/i.test(type);

/**
 * A concrete media type within a range such as `image/*`, or the type itself if it is concrete. Undefined for a range
 * that includes JSON.
 */
export function typeInRange(type: string): string | undefined {
  if (!type.includes("*")) return type;
  if (type.includes("*+")) return type.replace("*", "example");
  return /^(\*|application)\//.test(type) ? undefined : (EXAMPLE_TYPES[type] ?? type.replace("*", "example"));
}

/** The Content-Type to send for a declared media type. For a range that includes JSON, the schema decides. */
export function concreteType(values: MessageSchemas, media: MediaContent): string {
  const type = typeInRange(media.type);
  if (type !== undefined) return type;
  const schema = values.schemaOf(media);
  if (schema.contentMediaType) return OCTET_STREAM;
  return schema.type === "string" && media.type.startsWith("*") ? "text/plain" : "application/json";
}

/** Documents often name a charset that real providers and clients omit or spell differently. */
export const withoutCharset = (type: string): string => type.replace(/\s*;\s*charset=[^;]*/i, "");

/** The part of a media range before its `*`. */
export const rangePrefix = (type: string): string => type.slice(0, type.indexOf("*"));

/** How a form field is serialised. In a multipart body, an object (`isNested`) is sent as JSON. */
function formFieldStyle(media: MediaContent, name: string, isNested: boolean): ParameterStyle {
  const encoding = media.encoding.get(name);
  const isJson = isJsonType(encoding?.contentType) || (isNested && isMultipart(media.type));
  return isJson ? { style: "json", explode: false } : (encoding ?? { style: "form", explode: true });
}

/** A field of a form body. */
export interface FormField extends TextField {
  required: boolean;
  isFile: boolean;
}

export function formField(values: MessageSchemas, media: MediaContent, name: string): FormField {
  const { schemas } = values;
  const root = values.schemaOf(media);
  const parts = schemas.conjunction(root);
  const declared = parts.flatMap(({ properties }) => getMember(properties, name) ?? []);
  const possible = schemas.possibleParts(root).flatMap((part) => propertySchemas(part, name));
  const schema: Json =
    declared.length === 0 && possible.length > 0 ? { anyOf: possible } : { allOf: [true, ...declared] };
  const own = schemas.possibleParts(schema);
  const items = schemas.possibleParts(...own.map((part) => part.items));
  return {
    name,
    schema,
    required: requiredProperties(parts).includes(name),
    isFile: isMultipart(media.type) && [...own, ...items].some((part) => part.contentMediaType),
    ...formFieldStyle(media, name, [...own, ...items].flatMap(declaredTypesOf).includes("object")),
  };
}

const declaredFields = new WeakMap<MediaContent, FormField[]>();

/** The fields that a form's schema declares, in any of its branches. */
export const formFields = (values: MessageSchemas, media: MediaContent): FormField[] =>
  getOrCreate(declaredFields, media, () => {
    const parts = values.schemas.possibleParts(values.schemaOf(media));
    const names = new Set([...declaredProperties(parts), ...requiredProperties(parts)]);
    return Array.from(names, (name) => formField(values, media, name));
  });

export const encodeForm = (media: MediaContent, members: readonly [string, Json][]): Pair[] =>
  members.flatMap(([name, value]) =>
    encodeField(name, value, formFieldStyle(media, name, [value].flat().some(isObject))),
  );

/** Serialises a value as the body of a media type other than JSON. */
export function encodeBody(values: MessageSchemas, media: MediaContent, type: string, value: Json): string {
  if (typeof value === "string" && (!isXmlType(type) || value.trimStart().startsWith("<"))) return value;
  if (isXmlType(type)) return encodeXml(values.schemas.document, media.schema, value);
  // Give a stream at least two items, so that a client that parses it as one JSON value fails.
  const items = (Array.isArray(value) && value.length > 1 ? value : [value, value].flat()).map(printJson);
  if (/^text\/event-stream/i.test(type)) return items.map((item) => `data: ${item}\n\n`).join("");
  if (/ndjson|jsonl/i.test(type)) return items.map((item) => `${item}\n`).join("");
  return isForm(type) && isObject(value) ? encodePairs(encodeForm(media, entriesOf(value))) : toText(value);
}
