import { isObject, type Json, type JsonObject, objectFrom } from "../../../json/value.js";
import type { ConvertedSchemas } from "../../../openapi/schema/converted-schemas.js";
import { declaredProperties, propertySchemas } from "../../../schema/conjunction.js";

/** A limit on the size of the result. Objects beyond it may have any keys. */
const MAX_DEFINITIONS = 500;

/** Builds a schema that restricts only keys: at each depth, it allows those that any of `roots` declares there. */
export function declaredKeysSchema(schemas: ConvertedSchemas, roots: Json[]): JsonObject {
  const $defs: JsonObject = {};
  const names = new Map<string, string>();
  const closed = (applicable: Json[]): Json => {
    const parts = schemas.possibleParts(...applicable);
    const declared = declaredProperties(parts);
    const items = parts.flatMap((part) => (part.prefixItems ? [] : (part.items ?? [])));
    const others = parts.flatMap((part) => (part.patternProperties ? true : part.additionalProperties || []));
    if (declared.length + items.length + others.length === 0 || names.size > MAX_DEFINITIONS) return true;
    const key = schemas.keyOf(applicable);
    const known = names.get(key);
    const name = known ?? `keys${names.size}`;
    if (known === undefined) {
      names.set(key, name);
      const member = (each: string): Json => closed(parts.flatMap((part) => propertySchemas(part, each)));
      const rest = others.length === 0 ? declared.length === 0 : !others.every(isObject) || closed(others);
      $defs[name] = {
        properties: objectFrom(declared.map((each) => [each, member(each)])),
        additionalProperties: rest,
        items: closed(items),
      };
    }
    return { $ref: `#/$defs/${name}` };
  };
  const root = closed(roots);
  return root === true ? {} : { allOf: [root], $defs };
}
