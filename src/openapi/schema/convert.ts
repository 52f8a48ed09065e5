import { printJson } from "../../json/print.js";
import { entriesOf, getMember, isObject, type Json, type JsonObject, listAt, valueAt } from "../../json/value.js";
import { type OpenApiDocument, refTo } from "../document.js";
import { hasEqualBranches, sourceSubschemas, withDiscriminatorEnum, withoutSubtypeList } from "./discriminator.js";
import { type DynamicScope, dynamicTarget, enterScope } from "./dynamic-scope.js";
import { KEYWORD_NORMALIZERS } from "./keywords.js";
import { normalizeSchema } from "./normalize.js";
import { choiceToSchema, subtypeChoiceAt } from "./subtypes.js";

/** Before OpenAPI 3.1, the keywords beside a `$ref` are ignored. Authors rely on these ones all the same. */
export const BESIDE_REF = ["nullable", "x-nullable", "readOnly", "writeOnly", "example", "default"];

export interface SchemaConversion {
  document: OpenApiDocument;
  /** The keyword that marks a property as not sent in this direction. */
  hidden: "readOnly" | "writeOnly";
  /** The `$ref` to the converted form of `target`, which the document's reference `ref` leads to. */
  refer(target: Json, ref: string, scope: DynamicScope): string;
}

function convertKeywords(
  document: OpenApiDocument,
  written: JsonObject,
  convert: (inner: Json, key: string) => Json,
): JsonObject {
  const schema: JsonObject = {};
  for (const [name, argument] of entriesOf(written)) {
    const key = name === "items" && Array.isArray(argument) ? "prefixItems" : name;
    const keyword = KEYWORD_NORMALIZERS.get(key);
    if (!keyword || argument === null) continue;
    const normalized = keyword(argument, (inner) => convert(inner, key));
    const shown = (): string => printJson(argument).slice(0, 60);
    if (normalized === undefined)
      document.warn(written, name, `${shown()} is no valid "${name}", so it is not checked.`);
    else if (normalized !== null) schema[key] = normalized;
  }
  return schema;
}

/** The target of `$recursiveRef`: the nearest enclosing schema with a `$recursiveAnchor`, or its file's root. */
function recursiveAnchorRef(document: OpenApiDocument, schema: JsonObject): string {
  const where = document.placeOf(schema) ?? [];
  const depth = where.findLastIndex((_, index) =>
    valueAt(document.root, [...where.slice(0, index), "$recursiveAnchor"]),
  );
  return refTo(where.slice(0, Math.max(0, depth)));
}

/** Whether any of the schemas that apply together marks a property as not sent in this direction. */
const isHidden = ({ document, hidden }: SchemaConversion, together: readonly JsonObject[], name: string): boolean =>
  together.some(({ properties }) =>
    sourceSubschemas(document, getMember(properties, name)).some((part) => part[hidden] === true),
  );

/** Converts a schema of any OpenAPI version to JSON Schema 2020-12. `outer` is the schema whose `allOf` contains it. */
export function convertSchema(
  conversion: SchemaConversion,
  value: Json,
  outerScope: DynamicScope,
  outer?: JsonObject,
): Json {
  if (!isObject(value)) return value !== false;
  const { document, hidden } = conversion;
  if (Array.isArray(value.enum) && value.enum.length === 0) {
    if (document.version >= "3.1") return false;
    document.warn(value, "enum", 'An empty "enum" is not valid before OpenAPI 3.1, so it is not checked.');
  }
  const scope = enterScope(document, value, outerScope);
  const hidesSiblings = typeof value.$ref === "string" && document.version < "3.1";
  const written = hidesSiblings
    ? Object.fromEntries(entriesOf(value).filter(([key]) => BESIDE_REF.includes(key)))
    : value;
  const schema = convertKeywords(document, written, (inner, key) => {
    if (key === "allOf")
      return convertSchema(conversion, withoutSubtypeList(document, inner, value), scope, outer ?? value);
    const converted = convertSchema(conversion, inner, scope);
    return key === "oneOf" || key === "anyOf" ? withDiscriminatorEnum(document, value, inner, converted) : converted;
  });
  const ref = value.$recursiveRef === "#" ? recursiveAnchorRef(document, value) : value.$ref;
  if (typeof ref === "string") schema.$ref = conversion.refer(document.target(value, ref), ref, scope);
  const choice = subtypeChoiceAt(document, value);
  if (choice)
    schema.allOf = [
      ...listAt(schema.allOf),
      choiceToSchema(choice, (each) => conversion.refer(each.schema, each.ref, scope)),
    ];
  if (typeof written.$dynamicRef === "string") {
    const target = dynamicTarget(document, value, written.$dynamicRef, scope);
    const $ref = conversion.refer(target, written.$dynamicRef, scope);
    if (schema.$ref === undefined) schema.$ref = $ref;
    else schema.allOf = [...listAt(schema.allOf), { $ref }];
  }
  // `oneOf` is too strict in two cases. With a discriminator, a value may match other branches than the chosen one.
  // With two equal branches, no value could match only one.
  if (
    schema.oneOf &&
    !schema.anyOf &&
    (written.discriminator || hasEqualBranches(document, listAt(written.oneOf).filter(isObject)))
  ) {
    schema.anyOf = schema.oneOf;
    delete schema.oneOf;
  }
  if (schema.required) {
    const together = sourceSubschemas(document, outer ?? value);
    schema.required = listAt(schema.required).filter((name) => !isHidden(conversion, together, String(name)));
  }
  if (written[hidden] === true) schema[hidden] = true;
  return normalizeSchema(schema, written);
}
