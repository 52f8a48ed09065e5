import {
  entriesOf,
  getMember,
  isObject,
  type Json,
  type JsonObject,
  objectAt,
  objectFrom,
} from "../../../json/value.js";
import type { Contract } from "../../../model/contract.js";
import { messageOrigin } from "../../../openapi/declared-message.js";
import { operationOrigin } from "../../../openapi/origin.js";
import { declaredProperties, propertySchemas, requiredProperties } from "../../../schema/conjunction.js";
import { KEYWORDS, mapSubschemas } from "../../../schema/keywords.js";
import type { SchemaResolver } from "../../../schema/resolver.js";
import { getOrCreate } from "../../../util/collections.js";

const CLOSING_KEYWORDS = ["additionalProperties", "unevaluatedProperties"];

const cache = new WeakMap<JsonObject, JsonObject>();

const openSubschema = (schema: Json): Json => (isObject(schema) ? openSchema(schema) : schema);

/**
 * Loosens a schema to what consumers depend on. They ignore keys that they do not know, so `additionalProperties:
 * false` goes. They use the first branch that fits, so `oneOf` becomes `anyOf`.
 */
export const openSchema = (schema: JsonObject): JsonObject =>
  getOrCreate(cache, schema, () => {
    const opened = mapSubschemas(schema, (inner, keyword) =>
      KEYWORDS.get(keyword)?.subschemas && keyword !== "contains" ? openSchema(inner) : inner,
    );
    const kept = entriesOf(opened).filter(
      ([keyword, argument]) => !(CLOSING_KEYWORDS.includes(keyword) && argument === false),
    );
    return objectFrom(
      kept.map(([keyword, argument]) => [keyword === "oneOf" && !schema.anyOf ? "anyOf" : keyword, argument]),
    );
  });

const withoutHiddenCache = new WeakMap<JsonObject, JsonObject>();

/** Lets each `writeOnly` property of a response's schema be anything, since no consumer reads it. */
export const ignoringWriteOnly = (schema: JsonObject): JsonObject =>
  getOrCreate(withoutHiddenCache, schema, () =>
    mapSubschemas(schema, (inner, keyword) => {
      if (keyword === "properties" && inner.writeOnly === true) return true;
      return KEYWORDS.get(keyword)?.subschemas ? ignoringWriteOnly(inner) : inner;
    }),
  );

/**
 * Applies `openSchema` to the response of a contract from an OpenAPI document, or to a message that a document
 * sends, so that a new field is not breaking. Other contracts are returned unchanged.
 */
export function withOpenResponse(contract: Contract): Contract {
  const isSentMessage = messageOrigin(contract) && contract.message?.action === "send";
  if (!operationOrigin(contract) && !isSentMessage) return contract;
  const match = contract.verify.match.map((rule) => ({ ...rule, schema: openSubschema(rule.schema) }));
  return { ...contract, verify: { ...contract.verify, match } };
}

/** A limit on the size of the result. Objects beyond it may have any keys. */
const MAX_DEFINITIONS = 500;

/** Builds a schema that restricts only keys: at each depth, it allows those that any of `roots` declares there and that is not `readOnly`. */
export function declaredKeysSchema(schemas: SchemaResolver, roots: Json[]): JsonObject {
  const $defs: JsonObject = {};
  const names = new Map<string, string>();
  const closed = (applicable: Json[]): Json => {
    const direct = schemas.possibleParts(...applicable);
    const parts = schemas.possibleParts(
      ...applicable,
      ...direct.flatMap((part) => Object.values(objectAt(part.dependentSchemas))),
    );
    const listed = declaredProperties(parts);
    const required = listed.length > 0 ? requiredProperties(parts) : [];
    const declared = [...new Set([...listed, ...required])];
    const items = parts.flatMap((part) => part.items ?? []);
    const others = parts.flatMap((part) =>
      part.patternProperties ? true : part.additionalProperties || part.unevaluatedProperties || [],
    );
    if (declared.length + items.length + others.length === 0 || names.size > MAX_DEFINITIONS) return true;
    const key = schemas.keyOf(applicable);
    const known = names.get(key);
    const name = known ?? `keys${names.size}`;
    if (known === undefined) {
      names.set(key, name);
      const isHidden = (each: string): boolean =>
        listed.includes(each) &&
        parts.every((part) => getMember(part.properties, each) === undefined || schemas.isHidden([part], each));
      const member = (each: string): Json =>
        !isHidden(each) && closed(parts.flatMap((part) => propertySchemas(part, each)));
      const rest = others.length === 0 ? declared.length === 0 : !others.every(isObject) || closed(others);
      $defs[name] = {
        properties: objectFrom(declared.map((each) => [each, member(each)])),
        additionalProperties: rest,
        items: parts.some((part) => part.prefixItems) || closed(items),
      };
    }
    return { $ref: `#/$defs/${name}` };
  };
  const root = closed(roots);
  return root === true ? {} : { allOf: [root], $defs };
}
