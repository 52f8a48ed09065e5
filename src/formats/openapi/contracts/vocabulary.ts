import { type Json, type JsonObject, objectFrom } from "../../../contract/json/value.js";
import type { Vocabulary } from "../../../contract/vocabulary.js";
import { isJsonType } from "../../../http/media-type.js";
import type { Exchange } from "../document/operation.js";
import { declaredIn, schemasOfMember } from "../schema/parts.js";
import type { Schemas } from "../schema/schemas.js";
import { isForm } from "./media.js";
import { formFields } from "./request-body.js";
import type { Values } from "./values.js";

/** Past this many kinds of object, the rest may have any keys. */
const MOST_DEFINITIONS = 500;

/** A schema that speaks only of keys: at each place, those that any of the converted schemas declares there. */
function declaredKeys(schemas: Schemas, roots: Json[]): JsonObject {
  const $defs: JsonObject = {};
  const names = new Map<string, string>();
  const closed = (together: Json[]): Json => {
    const parts = schemas.possibleParts(...together);
    const declared = declaredIn(parts);
    const items = parts.flatMap((part) => (part.prefixItems ? [] : (part.items ?? [])));
    if (declared.length + items.length === 0 || names.size > MOST_DEFINITIONS) return true;
    const key = schemas.keyOf(together);
    const known = names.get(key);
    const name = known ?? `keys${names.size}`;
    if (known === undefined) {
      names.set(key, name);
      const isOpen = declared.length === 0 || parts.some((part) => part.additionalProperties || part.patternProperties);
      const members = declared.map(
        (each) => [each, closed(parts.flatMap((part) => schemasOfMember(part, each)))] as const,
      );
      $defs[name] = { properties: objectFrom(members), additionalProperties: isOpen, items: closed(items) };
    }
    return { $ref: `#/$defs/${name}` };
  };
  const root = closed(roots);
  return root === true ? {} : { allOf: [root], $defs };
}

export function vocabularyOf(values: Values, { parameters, body }: Exchange): Vocabulary {
  const content = body?.content ?? [];
  const namesIn = (location: string): string[] =>
    parameters
      .filter((each) => each.in === location)
      .flatMap((each) => [each.name, ...declaredIn(values.schemas.possibleParts(values.schemaOf(each)))]);
  const fields = content.filter(({ type }) => isForm(type)).flatMap((media) => formFields(values, media));
  const bodies = content.filter(({ type }) => isJsonType(type)).map((media) => values.schemaOf(media));
  return {
    names: {
      query: new Set(namesIn("query")),
      header: new Set([...namesIn("header").map((name) => name.toLowerCase()), "accept", "content-type"]),
      cookie: new Set(namesIn("cookie")),
      form: new Set(fields.map(({ name }) => name)),
    },
    keys: declaredKeys(values.schemas, bodies),
  };
}
