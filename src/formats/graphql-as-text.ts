import { printJson } from "../json/print.js";
import { asJson, entriesOf, objectFrom } from "../json/value.js";
import type { RequestDefinition } from "../model/definition.js";
import { exactMatcher } from "./literal.js";
import type { ReportLoss } from "./losses.js";

/**
 * Replaces the key `graphql`, for a format that has no such matcher, with conditions on the request that `verify` sends.
 * The query must be in `query`, and not in a file.
 */
export function graphqlAsText({ graphql, ...request }: RequestDefinition, lose: ReportLoss): RequestDefinition {
  if (request.all_of) request.all_of = request.all_of.map((inner) => graphqlAsText(inner, lose));
  if (request.any_of) request.any_of = request.any_of.map((inner) => graphqlAsText(inner, lose));
  if (request.not) request.not = graphqlAsText(request.not, lose);
  if (!graphql) return request;
  lose("matching a GraphQL query by its meaning (a client must send the same text, with the same method)");
  const { query = "", variables, match } = graphql;
  if (request.method === "GET") {
    if (match) lose("graphql.match (only the example's variables are matched)");
    const inUrl = { query: exactMatcher(query), ...(variables && { variables: printJson(asJson(variables)) }) };
    return { ...request, queries: { ...request.queries, ...inUrl } };
  }
  const rules = entriesOf(match ?? {}).map(([path, rule]) => [path.replace(/^\$/, "$$.variables"), rule] as const);
  return {
    ...request,
    method: request.method ?? "POST",
    // Clients add keys of their own, such as `operationName` and `extensions`.
    json_contains: {
      query,
      ...(graphql.operationName && { operationName: graphql.operationName }),
      ...(variables && { variables }),
    },
    ...(match && { json_match: objectFrom(rules) }),
  };
}
