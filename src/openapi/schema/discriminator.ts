import { canonicalJson } from "../../json/print.js";
import {
  entriesOf,
  getMember,
  isObject,
  type Json,
  type JsonObject,
  listAt,
  objectAt,
  textAt,
} from "../../json/value.js";
import { getOrCreate } from "../../util/collections.js";
import type { OpenApiDocument } from "../document.js";
import { KEYWORD_NORMALIZERS } from "./keywords.js";

/** The name of the schema that a `$ref` points to. */
export const refName = (ref: string): string => ref.replace(/(\.json|\.ya?ml)?#?\/?$/, "").replace(/^.*[/#]/, "");

/** An unconverted schema, with all the schemas that it includes through `$ref` and `allOf`. */
export function sourceSubschemas(document: OpenApiDocument, schema: Json | undefined): JsonObject[] {
  const parts = new Set(isObject(schema) ? [schema] : []);
  for (const part of parts) {
    if (typeof part.$ref === "string") parts.add(objectAt(document.target(part, part.$ref)));
    for (const inner of listAt(part.allOf)) parts.add(objectAt(inner));
  }
  return [...parts];
}

/**
 * A parent may list its subtypes in `oneOf` while each subtype includes the parent. Inside a subtype that list is a
 * useless cycle, so it is dropped.
 */
export function withoutSubtypeList(document: OpenApiDocument, parent: Json, child: JsonObject): Json {
  const written = document.follow(parent);
  const subtypes = [...listAt(written.oneOf), ...listAt(written.anyOf)];
  if (!subtypes.some((subtype) => sourceSubschemas(document, subtype).includes(child))) return parent;
  return { ...written, oneOf: null, anyOf: null };
}

/** Swagger 2 writes only the property's name. */
export const discriminatorProperty = (discriminator: Json | undefined): string | undefined =>
  textAt(discriminator) ?? textAt(getMember(discriminator, "propertyName"));

/** The name of the discriminator property, and the values of it that select this schema. */
function discriminatorValues(
  document: OpenApiDocument,
  discriminator: Json | undefined,
  name: string,
  schema: Json,
): [string, string[]] | undefined {
  const property = discriminatorProperty(discriminator);
  if (property === undefined) return undefined;
  const mapped = entriesOf(objectAt(getMember(discriminator, "mapping"))).filter(
    ([, ref]) => refName(String(ref)) === name,
  );
  if (mapped.length > 0) return [property, mapped.map(([tag]) => tag)];
  // Without a mapping the value is the schema's name, unless the schema restricts the property itself.
  const own = sourceSubschemas(document, schema).flatMap(({ properties }) =>
    sourceSubschemas(document, getMember(properties, property)),
  );
  return own.some((part) => "enum" in part || "const" in part) ? undefined : [property, [name]];
}

/** Restricts a branch of `oneOf` or `anyOf` to the discriminator values that select it. */
export function withDiscriminatorEnum(
  document: OpenApiDocument,
  choice: JsonObject,
  branch: Json,
  converted: Json,
): Json {
  const ref = textAt(getMember(branch, "$ref"));
  const tags =
    ref === undefined ? undefined : discriminatorValues(document, choice.discriminator, refName(ref), branch);
  return tags ? { allOf: [converted, { type: "object", properties: { [tags[0]]: { enum: tags[1] } } }] } : converted;
}

/** Gives a schema that inherits a discriminator its own discriminator value as the example. */
export function withDiscriminatorExample(
  document: OpenApiDocument,
  name: string,
  written: Json,
  converted: Json,
): Json {
  const parent = sourceSubschemas(document, written).find(
    (part) => part.discriminator && !(part === written && (part.oneOf ?? part.anyOf)),
  );
  const tags = discriminatorValues(document, parent?.discriminator, name, written);
  if (!tags || !isObject(converted)) return converted;
  const { properties } = converted;
  const own = { ...objectAt(getMember(properties, tags[0])), examples: tags[1].slice(0, 1) };
  return { ...converted, properties: { ...objectAt(properties), [tags[0]]: own } };
}

/** Whether two of the branches differ only in annotations. */
export function hasEqualBranches(document: OpenApiDocument, branches: readonly Json[]): boolean {
  const ids = new Map<Json, number>();
  const idOf = (value: Json): number => getOrCreate(ids, value, () => ids.size);
  const constraintsOf = (schema: Json, depth: number): Json => {
    const written = isObject(schema) ? document.follow(schema) : schema;
    if (!isObject(written) || depth === 0) return idOf(written);
    const kept = entriesOf(written).filter(
      ([key]) => KEYWORD_NORMALIZERS.has(key) || key === "const" || key.endsWith("nullable"),
    );
    return kept.map(([key, argument]) => [
      key,
      KEYWORD_NORMALIZERS.get(key)?.(argument, (inner) => constraintsOf(inner, depth - 1)) ?? argument,
    ]);
  };
  return new Set(branches.map((branch) => canonicalJson(constraintsOf(branch, 3)))).size < branches.length;
}
