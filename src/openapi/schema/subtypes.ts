import {
  entriesOf,
  getMember,
  isObject,
  type Json,
  type JsonObject,
  objectAt,
  objectFrom,
  valueAt,
} from "../../json/value.js";
import { enumeratedValues } from "../../schema/conjunction.js";
import { getOrCreate, groupValues } from "../../util/collections.js";
import { type OpenApiDocument, refTo, unlessUnreadable } from "../document.js";
import { discriminatorProperty, refName, sourceSubschemas } from "./discriminator.js";

/** A schema that a discriminator selects, with the values that select it. */
export interface Subtype {
  schema: JsonObject;
  ref: string;
  tags: Json[];
}

/** The choice that a discriminator makes for a parent which does not list its children in `oneOf` or `anyOf`. */
export interface SubtypeChoice {
  property: string;
  subtypes: Subtype[];
  /** All the values that the property may have. It is unset if the parent's own schema already lists them. */
  allowed?: Json[];
}

type NamedSchema = Omit<Subtype, "tags">;

const namedSchemasAt = ({ version }: OpenApiDocument): string[] =>
  version === "2.0" ? ["definitions"] : ["components", "schemas"];

const heirsByDocument = new WeakMap<OpenApiDocument, Map<JsonObject, NamedSchema[]>>();

/** The named schemas that include a schema through `allOf`. */
function heirsOf(document: OpenApiDocument, parent: JsonObject): NamedSchema[] {
  const index = getOrCreate(heirsByDocument, document, () => {
    const where = namedSchemasAt(document);
    const pairs = entriesOf(objectAt(valueAt(document.root, where))).flatMap(([name, written]) =>
      unlessUnreadable(() => {
        const heir = { schema: document.follow(written), ref: refTo([...where, name]) };
        return sourceSubschemas(document, heir.schema)
          .slice(1)
          .map((part) => [part, heir] as const);
      }),
    );
    return new Map(groupValues(pairs));
  });
  return index.get(parent) ?? [];
}

/** The entries of a discriminator's `mapping`, whose values are references or the names of schemas. */
function mappedSchemas(document: OpenApiDocument, owner: JsonObject): Subtype[] {
  return entriesOf(objectAt(getMember(owner.discriminator, "mapping"))).flatMap(([tag, written]) => {
    const where = [...namedSchemasAt(document), String(written)];
    const ref = valueAt(document.root, where) === undefined ? String(written) : refTo(where);
    const found = unlessUnreadable(() => [{ schema: document.follow(document.target(owner, ref)), ref, tags: [tag] }]);
    if (found.length === 0)
      document.warn(owner, "discriminator", `The mapping of "${tag}" to ${written} leads nowhere.`);
    return found;
  });
}

/** The values to which some schemas restrict a property. */
const listedValues = (document: OpenApiDocument, parts: readonly JsonObject[], property: string): Json[] | undefined =>
  enumeratedValues(parts.flatMap(({ properties }) => sourceSubschemas(document, getMember(properties, property))));

function findChoice(document: OpenApiDocument, parent: JsonObject, parentName: string): SubtypeChoice | undefined {
  const parts = sourceSubschemas(document, parent);
  const owner = parts.find((part) => part.discriminator);
  const property = discriminatorProperty(owner?.discriminator);
  if (!owner || property === undefined || parts.some((part) => part.oneOf ?? part.anyOf)) return undefined;
  const mapped = mappedSchemas(document, owner);
  const listed = listedValues(document, parts, property);
  const tagsOf = (schema: JsonObject, name: string): Json[] => {
    const byMapping = mapped.filter((each) => each.schema === schema).flatMap(({ tags }) => tags);
    const byExtension = schema["x-discriminator-value"] ?? schema["x-ms-discriminator-value"];
    if (byMapping.length > 0 || byExtension !== undefined)
      return byMapping.length > 0 ? byMapping : [byExtension ?? null];
    const own = sourceSubschemas(document, schema).filter((part) => !parts.includes(part));
    const byName = listed?.find((value) => String(value).toLowerCase() === name.toLowerCase());
    return listedValues(document, own, property) ?? [byName ?? name];
  };
  const children = [...(owner === parent ? mapped : []), ...heirsOf(document, parent)];
  const subtypes = children
    .filter(({ schema }, index) => schema !== parent && children.findIndex((each) => each.schema === schema) === index)
    .map(({ schema, ref }) => ({ schema, ref, tags: tagsOf(schema, refName(ref)) }))
    .filter(({ tags }) => tags.length > 0);
  if (subtypes.length === 0) return undefined;
  const allowed = [...new Set([...subtypes.flatMap(({ tags }) => tags), ...tagsOf(parent, parentName)])];
  return { property, subtypes, allowed: owner === parent && !listed ? allowed : undefined };
}

const choices = new WeakMap<JsonObject, SubtypeChoice | undefined>();

/**
 * The subtypes among which a discriminator chooses where a schema refers to a parent. There is no choice where a child
 * refers to its parent in order to inherit from it.
 */
export function subtypeChoiceAt(document: OpenApiDocument, holder: JsonObject): SubtypeChoice | undefined {
  const { $ref } = holder;
  const parent = typeof $ref === "string" ? document.target(holder, $ref) : undefined;
  if (!isObject(parent) || parent.$ref !== undefined) return undefined;
  const choice = getOrCreate(choices, parent, () => findChoice(document, parent, refName(String($ref))));
  return choice?.subtypes.some(({ schema }) => sourceSubschemas(document, schema).includes(holder))
    ? undefined
    : choice;
}

/** The choice as JSON Schema. `refer` gives the `$ref` to the converted form of a subtype. */
export function choiceToSchema(
  { property, subtypes, allowed }: SubtypeChoice,
  refer: (subtype: Subtype) => string,
): Json {
  const tagged = (tags: Json[]): JsonObject => ({
    type: "object",
    properties: objectFrom([[property, { enum: tags }]]),
  });
  // The conditions are nested, so that the first one that holds ends the search.
  return subtypes.reduceRight<Json>(
    (otherwise, subtype) => ({
      type: "object",
      if: { ...tagged(subtype.tags), required: [property] },
      // biome-ignore lint/suspicious/noThenProperty: This is a keyword of JSON Schema.
      then: { $ref: refer(subtype) },
      else: otherwise,
    }),
    allowed ? tagged(allowed) : true,
  );
}
