import type { RequestDefinition } from "../../../contract/definition.js";
import { fromPlain, isObject, type Json } from "../../../contract/json/value.js";
import { toJsonSchema } from "../../../shape/to-json-schema.js";
import { shapeOfWritten } from "../../../shape/written.js";
import type { Lose } from "../../lost.js";

const hasList = (value: Json): boolean =>
  Array.isArray(value) || (isObject(value) && Object.values(value).some(hasList));

/** An example alone is `equalToJson`. With rules it is a JSON Schema, which says more than placeholders can. */
export function writeJson(
  { json, json_contains, json_match }: RequestDefinition,
  lose: Lose,
): Record<string, unknown>[] {
  const written = json ?? json_contains;
  const example = written === undefined ? undefined : fromPlain(written);
  const extraKeys = json === undefined;
  // WireMock's ignoreExtraElements would let a list be longer too.
  if (!json_match && (example === undefined || !extraKeys || !hasList(example)))
    return example === undefined ? [] : [{ equalToJson: example, ignoreExtraElements: extraKeys || undefined }];
  const { schema, isExact } = toJsonSchema(shapeOfWritten(example, json_match, { extraKeys }));
  if (!isExact) lose("a part of json_match (more bodies are let through)");
  return [{ matchesJsonSchema: schema }];
}
