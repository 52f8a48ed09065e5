import { declaredKeysSchema } from "../../../gate/diff/openapi/declared-keys.js";
import { listElements } from "../../../gate/diff/openapi/operation-elements.js";
import { isJsonType, parseMediaType } from "../../../http/media-type.js";
import type { JsonObject } from "../../../json/value.js";
import type { Vocabulary } from "../../../model/vocabulary.js";
import { isForm } from "../../../openapi/media.js";
import type { DocumentSchemas } from "../../../openapi/message-schemas.js";
import type { Operation, OperationDetails } from "../../../openapi/operation.js";
import { declaredProperties } from "../../../schema/conjunction.js";
import { formFields } from "../request-body.js";
import { PATH_PARAMETER } from "../uri.js";

export function buildDeclaration(
  sides: DocumentSchemas,
  { method, key, path }: Operation,
  details: OperationDetails,
): Vocabulary {
  const values = sides.request;
  const content = details.body?.content ?? [];
  const namesIn = (location: string): string[] =>
    details.parameters
      .filter((each) => each.in === location)
      .flatMap((each) => [each.name, ...declaredProperties(values.schemas.possibleParts(values.schemaOf(each)))]);
  const fields = content.filter(({ type }) => isForm(type)).flatMap((media) => formFields(values, media));
  const bodies = content.filter(({ type }) => isJsonType(type)).map((media) => values.schemaOf(media));
  let keys: JsonObject | undefined;
  return {
    route: `${method} ${key.replace(PATH_PARAMETER, "{}")}`,
    names: {
      query: new Set(namesIn("query")),
      header: new Set([...namesIn("header").map((name) => name.toLowerCase()), "accept", "content-type"]),
      cookie: new Set(namesIn("cookie")),
      form: new Set(fields.map(({ name }) => name)),
    },
    offers: details.responses.flatMap((response) => response.content.map(({ type }) => parseMediaType(type).type)),
    hasBody: content.length > 0,
    keys() {
      keys ??= declaredKeysSchema(values.schemas, bodies);
      return keys;
    },
    terms: listElements(sides, path, details),
  };
}
