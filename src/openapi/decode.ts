import { type Pair, valuesNamed } from "../http/text.js";
import { parseJson } from "../json/parse.js";
import { DECIMAL_MARK, isObject, type Json, type JsonObject, objectFrom, parseNumber } from "../json/value.js";
import { declaredProperties, itemSchemas, propertySchemas } from "../schema/conjunction.js";
import { groupValues } from "../util/collections.js";
import { tryParse } from "../util/errors.js";
import { MAX_DEPTH } from "../util/limits.js";
import { styleDelimiters } from "./encode.js";
import type { ParameterStyle } from "./operation.js";
import type { ConvertedSchemas } from "./schema/converted-schemas.js";

/** A value that is sent as text: a parameter, a response header or a form field. Its schema is JSON Schema. */
export interface TextField extends ParameterStyle {
  name: string;
  schema: Json;
  /** In a header, a list may have spaces around its items, and may be spread over several lines. */
  isHeader?: boolean;
  /** Whether a name belongs to another field. An object with free keys takes all the names that do not. */
  isTaken?(name: string): boolean;
}

/** A text, with the keys that lead to it inside an object. */
type NestedText = readonly [keys: readonly string[], text: string];

/** Servers accept leading zeros, which JSON does not. */
const NUMBER = /^(-?)0*(\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)$/;

function readLiteral(text: string, types: readonly string[]): Json | undefined {
  const [, sign, digits] = NUMBER.exec(text) ?? [];
  if (digits !== undefined)
    return DECIMAL_MARK.test(digits) && types.includes("integer") && !types.includes("number")
      ? undefined
      : parseNumber(sign + digits);
  if (text === "" && types.includes("null")) return null;
  return /^(?:true$|false$|null$|\{)/.test(text) ? tryParse(() => parseJson(text)) : undefined;
}

/** Reads text as a number, a boolean, null or a JSON object, unless the schema accepts it as a string. */
export function decodeScalar(schemas: ConvertedSchemas, schema: Json, text: string): Json {
  if (schemas.validates(schema, text)) return text;
  const types = schemas.typesOf(schema);
  const value = readLiteral(text, types);
  return value !== undefined && (!types.includes("string") || schemas.validates(schema, value)) ? value : text;
}

/** One schema for a member of a value, whichever branch of `schema` the value is in. */
function memberSchema(schemas: ConvertedSchemas, schema: Json, select: (part: JsonObject) => Json[]): Json {
  const found = schemas.possibleParts(schema).flatMap(select);
  return found.length > 1 ? { anyOf: found } : (found[0] ?? true);
}

function decodeArray(schemas: ConvertedSchemas, schema: Json, items: readonly (readonly NestedText[])[]): Json {
  return items.map((texts, index) =>
    decodeNested(
      schemas,
      memberSchema(schemas, schema, (part) => itemSchemas(part, index)),
      texts,
    ),
  );
}

/** Builds a value from its texts. The keys `0` and `` select an item, and a repeated name makes a list too. */
function decodeNested(schemas: ConvertedSchemas, schema: Json, texts: readonly NestedText[]): Json {
  const [[keys, text] = [[], ""]] = texts;
  const isList = schemas.typesOf(schema).includes("array");
  if (keys.length === 0 && texts.length === 1) {
    const scalar = decodeScalar(schemas, schema, text);
    if (!isList || schemas.validates(schema, scalar)) return scalar;
  }
  const hasItems = texts.every(([[key = ""]]) => key === "" || (isList && /^\d+$/.test(key)));
  // In `a[][x]=1&a[][y]=2`, the members belong to one item, until a name is repeated.
  const repeats = (own: NestedText, index: number): number =>
    texts.slice(0, index).filter(([other]) => String(other) === String(own[0])).length;
  const keyOf = (own: NestedText, index: number): string =>
    own[0][0] || (hasItems ? `#${own[0].length > 1 ? repeats(own, index) : index}` : "");
  const groups = groupValues(texts.map((own, index) => [keyOf(own, index), [own[0].slice(1), own[1]] as const]));
  if (hasItems)
    return decodeArray(
      schemas,
      schema,
      groups.map(([, inner]) => inner),
    );
  return objectFrom(
    groups.map(([key, inner]) => [
      key,
      decodeNested(
        schemas,
        memberSchema(schemas, schema, (part) => propertySchemas(part, key)),
        inner,
      ),
    ]),
  );
}

/** Whether an object's members are sent as separate pairs, so that no pair has the parameter's own name. */
export const isSpread = (schemas: ConvertedSchemas, schema: Json, { style, explode }: ParameterStyle): boolean =>
  style === "deepObject" || (style === "form" && explode && schemas.typesOf(schema).includes("object"));

/** Whether an object's schema describes, or leaves open, keys that it does not list. */
export function hasFreeKeys(schemas: ConvertedSchemas, schema: Json): boolean {
  const parts = schemas.possibleParts(schema);
  if (parts.some((part) => part.additionalProperties || part.patternProperties)) return true;
  return declaredProperties(parts).length === 0 && parts.every((part) => part.additionalProperties !== false);
}

/** Returns a test for the names of the pairs that a field declares, which for a spread object are its members'. */
export function declaredNames(schemas: ConvertedSchemas, field: TextField): (name: string) => boolean {
  const { name, schema, style } = field;
  if (style === "deepObject") return (key) => key === name || key.startsWith(`${name}[`);
  const members = isSpread(schemas, schema, field) ? declaredProperties(schemas.possibleParts(schema)) : [];
  return (key) => key === name || members.includes(key);
}

function spreadTexts(schemas: ConvertedSchemas, field: TextField, pairs: readonly Pair[]): NestedText[] {
  const { name, schema, style, isTaken } = field;
  if (style === "deepObject")
    return pairs
      .filter(([key]) => key.startsWith(`${name}[`) && key.endsWith("]"))
      .map(([key, text]) => [key.slice(name.length + 1, -1).split("][", MAX_DEPTH), text]);
  const declared = declaredProperties(schemas.possibleParts(schema));
  const isFree = isTaken !== undefined && hasFreeKeys(schemas, schema) && !pairs.some(([key]) => key === name);
  return pairs
    .filter(([key]) => declared.includes(key) || (isFree && !isTaken(key)))
    .map(([key, text]) => [[key], text]);
}

/** Decodes one text that holds a whole value, such as `1,2` for a list or `x=1,y=2` for an object. */
function decodeDelimited(schemas: ConvertedSchemas, field: TextField, whole: string): Json {
  const { name, schema, explode, isHeader } = field;
  const types = schemas.typesOf(schema);
  const hasOwnNames = field.style === "matrix" && explode && types.includes("object");
  const { before, between } = hasOwnNames ? { before: ";", between: ";" } : styleDelimiters(name, field);
  if (!whole.startsWith(before)) return whole;
  const text = whole.slice(before.length);
  const scalar = decodeScalar(schemas, schema, text);
  if (schemas.validates(schema, scalar) || isObject(scalar)) return scalar;
  const pieces = text === "" ? [] : text.split(between).map((piece) => (isHeader ? piece.trim() : piece));
  if (types.includes("array"))
    return decodeArray(
      schemas,
      schema,
      pieces.map((piece) => [[[], piece]]),
    );
  const flat = explode ? pieces.flatMap((piece) => piece.split(/=(.*)/, 2)) : pieces;
  if (!types.includes("object") || flat.length % 2 !== 0) return scalar;
  const members = flat.flatMap((key, index): NestedText[] => (index % 2 === 0 ? [[[key], flat[index + 1] ?? ""]] : []));
  return members.length > 0 ? decodeNested(schemas, schema, members) : {};
}

/**
 * Decodes a field from name-value pairs by its style. The result is empty if the field is absent, and has several
 * values if it is repeated and is not an array.
 */
export function decodeField(schemas: ConvertedSchemas, field: TextField, pairs: readonly Pair[]): Json[] {
  const { name, schema, style, explode, isHeader } = field;
  const spread = isSpread(schemas, schema, field) ? spreadTexts(schemas, field, pairs) : [];
  if (spread.length > 0) return [decodeNested(schemas, schema, spread)];
  const texts = valuesNamed(pairs, name);
  if (texts.length === 0) return [];
  const types = schemas.typesOf(schema);
  const isList = types.includes("array");
  if (style === "json") {
    const values = texts.map((text) => (tryParse(() => [parseJson(text)]) ?? [text])[0] ?? null);
    // A multipart form may have a part for each item of a list.
    return isList && values.every(isObject) && !types.includes("object") ? [values] : values;
  }
  if (
    isList &&
    explode &&
    style !== "simple" &&
    styleDelimiters(name, field).before === "" &&
    (style === "form" || texts.length > 1)
  )
    return [
      decodeNested(
        schemas,
        schema,
        texts.map((text) => [[], text]),
      ),
    ];
  const isJoined = isHeader && (isList || types.includes("object"));
  return (isJoined ? [texts.join(",")] : texts).map((text) => decodeDelimited(schemas, field, text));
}
