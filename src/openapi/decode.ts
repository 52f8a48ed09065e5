import { isSpread } from "../formats/openapi/fields.js";
import { type Pair, valuesNamed } from "../http/text.js";
import { parseJson } from "../json/parse.js";
import type { Place } from "../json/place.js";
import { type Json, type JsonKey, objectFrom, valueAt } from "../json/value.js";
import type { Mismatch } from "../model/mismatch.js";
import type { MismatchPath } from "../model/mismatch-path.js";
import { declaredProperties, propertySchemas } from "../schema/conjunction.js";
import { tryParse } from "../util/errors.js";
import { styleDelimiters } from "./encode.js";
import type { ParameterStyle } from "./operation.js";
import type { ConvertedSchemas } from "./schema/converted-schemas.js";

/** A value that is sent as text: a parameter, a response header or a form field. Its schema is JSON Schema. */
export interface TextField extends ParameterStyle {
  name: string;
  schema: Json;
}

/** Reads text as a number, a boolean or null, unless the schema accepts it as a string. */
export function decodeScalar(schemas: ConvertedSchemas, schema: Json, text: string): Json {
  if (schemas.validates(schema, text)) return text;
  const value = tryParse(() => parseJson(text));
  if (value === undefined || typeof value === "string") return text;
  return schemas.validates(schema, value) || !schemas.typesOf(schema).includes("string") ? value : text;
}

function decodeObject(schemas: ConvertedSchemas, schema: Json, pairs: readonly Pair[]): Json {
  const parts = schemas.possibleParts(schema);
  const memberOf = ([key, text]: Pair): [string, Json] => {
    const inner = { anyOf: [...parts.flatMap((part) => propertySchemas(part, key)), false] };
    const isList = schemas.typesOf(inner).includes("array");
    return [key, isList ? decodeArray(schemas, inner, valuesNamed(pairs, key)) : decodeScalar(schemas, inner, text)];
  };
  return objectFrom(pairs.map(memberOf));
}

function decodeArray(schemas: ConvertedSchemas, schema: Json, texts: readonly string[]): Json {
  const items = schemas.possibleParts(schema).find((part) => part.items)?.items ?? {};
  return texts.map((text) => decodeScalar(schemas, items, text));
}

/** The pairs that hold the members of an exploded or `deepObject` parameter, under the members' names. */
function findMemberPairs(
  schemas: ConvertedSchemas,
  { name, schema, style }: TextField,
  pairs: readonly Pair[],
): Pair[] {
  if (style === "deepObject")
    return pairs
      .filter(([key]) => key.startsWith(`${name}[`))
      .map(([key, text]) => [key.slice(name.length + 1).replace(/\](\[\d*\])?$/, ""), text]);
  const declared = declaredProperties(schemas.possibleParts(schema));
  return pairs.filter(([key]) => declared.includes(key));
}

/**
 * Decodes a field from name-value pairs by its style. The result is empty if the field is absent, and has several
 * values if it is repeated and is not an array.
 */
export function decodeField(schemas: ConvertedSchemas, field: TextField, pairs: readonly Pair[]): Json[] {
  const { name, schema, style, explode } = field;
  const spread = isSpread(schemas, schema, field) ? findMemberPairs(schemas, field, pairs) : [];
  if (spread.length > 0) return [decodeObject(schemas, schema, spread)];
  const { before, between } = styleDelimiters(name, field);
  const texts = valuesNamed(pairs, name).map((text) => (text.startsWith(before) ? text.slice(before.length) : text));
  const types = style === "json" ? [] : schemas.typesOf(schema);
  if (types.includes("array") && style === "form" && explode && texts.length > (types.length > 1 ? 1 : 0))
    return [decodeArray(schemas, schema, texts)];
  return texts.map((text) => {
    const scalar = decodeScalar(schemas, schema, text);
    if (style === "json") return tryParse(() => parseJson(text)) ?? text;
    if (schemas.validates(schema, scalar)) return scalar;
    const pieces = text === "" ? [] : text.split(between).map((piece) => piece.trim());
    if (types.includes("array")) return decodeArray(schemas, schema, pieces);
    if (!types.includes("object")) return scalar;
    const flat = explode ? pieces.flatMap((piece) => piece.split(/=(.*)/, 2)) : pieces;
    return decodeObject(
      schemas,
      schema,
      flat.flatMap((key, index): Pair[] => (index % 2 === 0 ? [[key, flat[index + 1] ?? ""]] : [])),
    );
  });
}

/** Validates a value against a JSON Schema. `parent` is the place of the value in its message. */
export function schemaMismatches(
  schemas: ConvertedSchemas,
  schema: Json,
  value: Json,
  parent: MismatchPath,
  at: (path: JsonKey[]) => Place,
): Mismatch[] {
  return schemas.violations(schema, value).map(({ path, wanted }) => ({
    path: [...parent, ...path] as MismatchPath,
    expected: undefined,
    wanted,
    actual: valueAt(value, path),
    at: at(path),
  }));
}
