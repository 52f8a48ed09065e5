import { entriesOf, isObject, type Json, type JsonObject, objectFrom } from "../../../json/value.js";
import type { Contract } from "../../../model/contract.js";
import { operationOrigin } from "../../../openapi/origin.js";
import { getOrCreate } from "../../../util/collections.js";

const SINGLE_SCHEMA_KEYWORDS = ["items", "additionalProperties"];
const SCHEMA_LIST_KEYWORDS = ["allOf", "anyOf", "oneOf", "prefixItems"];
const SCHEMA_MAP_KEYWORDS = ["properties", "patternProperties", "$defs"];
const CLOSING_KEYWORDS = ["additionalProperties", "unevaluatedProperties"];

const cache = new WeakMap<JsonObject, JsonObject>();

const openSubschema = (schema: Json): Json => (isObject(schema) ? openSchema(schema) : schema);

function openArgument(keyword: string, argument: Json): Json {
  if (SCHEMA_LIST_KEYWORDS.includes(keyword) && Array.isArray(argument)) return argument.map(openSubschema);
  if (SCHEMA_MAP_KEYWORDS.includes(keyword) && isObject(argument))
    return objectFrom(entriesOf(argument).map(([name, each]) => [name, openSubschema(each)]));
  return SINGLE_SCHEMA_KEYWORDS.includes(keyword) ? openSubschema(argument) : argument;
}

/**
 * Loosens a schema to what consumers depend on. They ignore keys that they do not know, so `additionalProperties:
 * false` goes. They use the first branch that fits, so `oneOf` becomes `anyOf`.
 */
export const openSchema = (schema: JsonObject): JsonObject =>
  getOrCreate(cache, schema, () => {
    const kept = entriesOf(schema).filter(
      ([keyword, argument]) => !(CLOSING_KEYWORDS.includes(keyword) && argument === false),
    );
    return objectFrom(
      kept.map(([keyword, argument]) => [
        keyword === "oneOf" && !schema.anyOf ? "anyOf" : keyword,
        openArgument(keyword, argument),
      ]),
    );
  });

/**
 * Applies `openSchema` to the response of a contract from an OpenAPI document, so that a new field is not breaking.
 * Other contracts are returned unchanged.
 */
export function withOpenResponse(contract: Contract): Contract {
  if (!operationOrigin(contract)) return contract;
  const match = contract.verify.match.map((rule) => ({ ...rule, schema: openSubschema(rule.schema) }));
  return { ...contract, verify: { ...contract.verify, match } };
}
