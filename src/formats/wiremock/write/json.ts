import { fromPlain, isObject, type Json } from "../../../json/value.js";
import type { RequestDefinition } from "../../../model/definition.js";
import { definitionShape } from "../../../shape/definition-shape.js";
import { toJsonSchema } from "../../../shape/to-json-schema.js";
import type { ReportLoss } from "../../losses.js";

const hasList = (value: Json): boolean =>
  Array.isArray(value) || (isObject(value) && Object.values(value).some(hasList));

/** Our extensions to JSON Schema, with the type of their values. The type tells them from a property of that name. */
const OWN_KEYWORDS = new Map(Object.entries({ matches: "string", mediaType: "string", decimal: "boolean" }));

function ownKeywordsIn(schema: Json): string[] {
  if (typeof schema !== "object" || schema === null) return [];
  return Object.entries(schema).flatMap(([key, value]) =>
    OWN_KEYWORDS.get(key) === typeof value ? key : ownKeywordsIn(value),
  );
}

/** Writes a plain example as `equalToJson`, and one with rules as a JSON Schema, which says more than placeholders. */
export function writeJson(
  { json, json_contains, json_match }: RequestDefinition,
  lose: ReportLoss,
): Record<string, unknown>[] {
  const written = json ?? json_contains;
  const example = written === undefined ? undefined : fromPlain(written);
  const extraKeys = json === undefined;
  // WireMock's ignoreExtraElements would let a list be longer too.
  if (!json_match && (example === undefined || !extraKeys || !hasList(example)))
    return example === undefined ? [] : [{ equalToJson: example, ignoreExtraElements: extraKeys || undefined }];
  const { schema, isExact } = toJsonSchema(definitionShape(example, json_match, { extraKeys }));
  if (!isExact) lose("a part of json_match (more bodies are let through)");
  for (const keyword of new Set(ownKeywordsIn(schema))) lose(`the schema keyword "${keyword}" (it is not checked)`);
  return [{ matchesJsonSchema: schema }];
}
