import { isJsonType, parseMediaType } from "../../../http/media-type.js";
import type { JsonObject } from "../../../json/value.js";
import type { Vocabulary } from "../../../model/vocabulary.js";
import { isForm } from "../contracts/media.js";
import { formFields } from "../contracts/request-body.js";
import { TEMPLATE } from "../contracts/uri.js";
import type { Sides } from "../contracts/values.js";
import type { Exchange, Operation } from "../document/operation.js";
import { declaredIn } from "../schema/parts.js";
import { declaredKeys } from "./keys.js";
import { termsOf } from "./terms.js";

export function vocabularyOf(sides: Sides, { method, key, path }: Operation, exchange: Exchange): Vocabulary {
  const values = sides.request;
  const content = exchange.body?.content ?? [];
  const namesIn = (location: string): string[] =>
    exchange.parameters
      .filter((each) => each.in === location)
      .flatMap((each) => [each.name, ...declaredIn(values.schemas.possibleParts(values.schemaOf(each)))]);
  const fields = content.filter(({ type }) => isForm(type)).flatMap((media) => formFields(values, media));
  const bodies = content.filter(({ type }) => isJsonType(type)).map((media) => values.schemaOf(media));
  let keys: JsonObject | undefined;
  return {
    route: `${method} ${key.replace(TEMPLATE, "{}")}`,
    names: {
      query: new Set(namesIn("query")),
      header: new Set([...namesIn("header").map((name) => name.toLowerCase()), "accept", "content-type"]),
      cookie: new Set(namesIn("cookie")),
      form: new Set(fields.map(({ name }) => name)),
    },
    offers: exchange.responses.flatMap((response) => response.content.map(({ type }) => parseMediaType(type).type)),
    hasBody: content.length > 0,
    keys() {
      keys ??= declaredKeys(values.schemas, bodies);
      return keys;
    },
    terms: termsOf(sides, path, exchange),
  };
}
