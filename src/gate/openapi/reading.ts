import { entriesOf, isObject, type Json, type JsonObject, objectFrom } from "../../json/value.js";
import type { Contract } from "../../model/model.js";
import { ensure } from "../../util/collections.js";

const ONE = ["items", "additionalProperties"];
const LISTS = ["allOf", "anyOf", "oneOf", "prefixItems"];
const MAPS = ["properties", "patternProperties", "$defs"];
const CLOSING = ["additionalProperties", "unevaluatedProperties"];

const known = new WeakMap<JsonObject, JsonObject>();

const opened = (schema: Json): Json => (isObject(schema) ? asConsumersRead(schema) : schema);

function inside(keyword: string, argument: Json): Json {
  if (LISTS.includes(keyword) && Array.isArray(argument)) return argument.map(opened);
  if (MAPS.includes(keyword) && isObject(argument))
    return objectFrom(entriesOf(argument).map(([name, each]) => [name, opened(each)]));
  return ONE.includes(keyword) ? opened(argument) : argument;
}

/**
 * Loosens a schema to what consumers depend on. They ignore keys that they do not know, so `additionalProperties:
 * false` goes. They use the first branch that fits, so `oneOf` becomes `anyOf`.
 */
export const asConsumersRead = (schema: JsonObject): JsonObject =>
  ensure(known, schema, () => {
    const kept = entriesOf(schema).filter(([keyword, argument]) => !(CLOSING.includes(keyword) && argument === false));
    return objectFrom(
      kept.map(([keyword, argument]) => [
        keyword === "oneOf" && !schema.anyOf ? "anyOf" : keyword,
        inside(keyword, argument),
      ]),
    );
  });

/**
 * Applies `openSchema` to the response of a contract from an OpenAPI document, so that a new field is not breaking.
 * Other contracts are returned unchanged.
 */
export function withOpenAnswer(contract: Contract): Contract {
  if (!contract.vocabulary) return contract;
  const match = contract.verify.match.map((rule) => ({ ...rule, schema: opened(rule.schema) }));
  return { ...contract, verify: { ...contract.verify, match } };
}
