import { encodePairs, splitTarget } from "../http/text.js";
import { toText } from "../json/print.js";
import { entriesOf, type JsonObject, objectAt } from "../json/value.js";
import type { GraphqlCondition } from "../model/condition.js";
import type { ValueContext } from "./values.js";

/** The parameters that a client sends for a GraphQL condition. Variables are never filled into the query's text. */
export function buildGraphqlParameters({ query, variables }: GraphqlCondition, context: ValueContext): JsonObject {
  const values = objectAt(context.variables.fillJson(variables.sample.value, context.lookup, context.typed));
  return {
    query: query.text,
    ...(query.name !== undefined && { operationName: query.name }),
    ...(Object.keys(values).length > 0 && { variables: values }),
  };
}

/** Puts GraphQL parameters into the URL of a GET, in place of those that it has. */
export function withGraphqlInTarget(target: string, parameters: JsonObject): string {
  const { path, query } = splitTarget(target);
  const others = query.split("&").filter((pair) => pair !== "" && !Object.hasOwn(parameters, pair.replace(/=.*/s, "")));
  const own = encodePairs(entriesOf(parameters).map(([name, value]) => [name, toText(value)]));
  return `${path}?${[...others, own].join("&")}`;
}
