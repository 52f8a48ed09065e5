import type { Pair } from "../http/text.js";
import { entriesOf, type Json, type JsonKey, type JsonObject, listAt, objectAt } from "../json/value.js";
import type { Mismatch, ResponseWarning } from "../model/mismatch.js";
import type { Operation } from "../openapi/operations.js";
import type { DeclaredResponse } from "../openapi/origin.js";
import type { ConvertedSchemas } from "../openapi/schema/converted-schemas.js";
import { isScalar } from "../openapi/schema/normalize.js";
import { fieldMismatches } from "../openapi/validate.js";
import { itemSchemas, propertySchemas } from "../schema/conjunction.js";
import { keywordFinder } from "../schema/keywords.js";
import { groupBy } from "../util/collections.js";
import { ReceivedBody } from "./received-body.js";
import { headerLines, type RestResponse } from "./response.js";

// What `verify` checks in a response to an OpenAPI operation, beyond what a contract's rules can say.

/** Validates the values of the declared headers that a response has. */
export function declaredHeaderMismatches(
  { schemas }: Operation,
  { headers }: DeclaredResponse,
  response: RestResponse,
): Mismatch[] {
  return headers.flatMap((header) => {
    const lines = headerLines(response, header.name.toLowerCase()).map((line): Pair => [header.name, line]);
    return lines.length > 0 ? fieldMismatches(schemas.response, header, lines) : [];
  });
}

const usesWriteOnly = keywordFinder("writeOnly");

/** The schemas that apply to a value, with those of their branches that it is valid against. */
function appliedParts(schemas: ConvertedSchemas, together: Json[], value: Json): JsonObject[] {
  const parts = new Set(schemas.conjunction(...together));
  for (const part of parts) {
    const chosen = [part.anyOf, part.oneOf].flatMap(listAt).filter((branch) => schemas.validates(branch, value));
    const conditional = part.if === undefined ? undefined : part[schemas.validates(part.if, value) ? "then" : "else"];
    for (const inner of schemas.conjunction(...chosen, conditional)) parts.add(inner);
  }
  return [...parts];
}

function* findHidden(schemas: ConvertedSchemas, together: Json[], value: Json, path: JsonKey[]): Iterable<JsonKey[]> {
  if (together.length === 0 || isScalar(value)) return;
  const parts = appliedParts(schemas, together, value);
  for (const [index, item] of listAt(value).entries())
    yield* findHidden(
      schemas,
      parts.flatMap((part) => itemSchemas(part, index)),
      item,
      [...path, index],
    );
  for (const [name, member] of entriesOf(objectAt(value))) {
    if (schemas.isHidden(parts, name)) yield [...path, name];
    else
      yield* findHidden(
        schemas,
        parts.flatMap((part) => propertySchemas(part, name)),
        member,
        [...path, name],
      );
  }
}

/** Warns of each `writeOnly` property in a response, such as a password. It never shows the value. */
export function writeOnlyWarnings(
  { schemas }: Operation,
  { media }: DeclaredResponse,
  response: RestResponse,
): ResponseWarning[] {
  const values = schemas.response;
  const json = media && usesWriteOnly(values.schemaOf(media)) ? ReceivedBody.of(response).json : undefined;
  if (!media || !json) return [];
  const paths = findHidden(values.schemas, [values.schemaOf(media)], json.approximate, []);
  const alike = groupBy(paths, (path) => String(path.filter((key) => typeof key === "string")));
  return Array.from(alike.values(), ([path = []]) => ({
    path: ["json", ...path],
    message: "this property is writeOnly, so a response should not have it",
    at: values.placeOf(media).ofValue(path),
  }));
}
