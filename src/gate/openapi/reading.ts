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

/** A consumer passes over a key that it does not know, and reads a value by the first branch that fits. */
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

/** An operation's contract with its answer as consumers read it, so that a new field is no break. Any other stays as it is. */
export function withOpenAnswer(contract: Contract): Contract {
  if (!contract.vocabulary) return contract;
  const match = contract.verify.match.map((rule) => ({ ...rule, schema: opened(rule.schema) }));
  return { ...contract, verify: { ...contract.verify, match } };
}
