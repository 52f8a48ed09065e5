import { parseJson } from "../json/parse.js";
import { graphqlParameters, hasOnlyHash, persistedHash } from "../match/graphql-call.js";
import { graphqlCall } from "../match/graphql-request.js";
import type { MockRequest } from "../match/request.js";
import { errorMessages } from "../model/graphql.js";
import { wordsOf } from "../model/value-heuristics.js";
import { withGraphqlInTarget } from "../requests/graphql.js";
import { changeRequest } from "../requests/request-parts.js";
import { changeJson } from "../requests/vary/request-change.js";
import { toArray } from "../util/collections.js";
import { tryParse } from "../util/errors.js";
import type { RecordedExchange } from "./exchange.js";

const errorsIn = ({ body }: RecordedExchange): string[] => errorMessages(tryParse(() => parseJson(body.toString())));

/** Names a GraphQL contract after its operation, as in `can_get_order`, or after its first field if that has no name. */
export function describeGraphqlExchange(exchange: RecordedExchange): string | undefined {
  const query = graphqlCall(exchange.request)?.query;
  if (!query) return undefined;
  const unnamed = [query.type === "query" ? "read" : "", query.selection.fields[0]?.key ?? query.type];
  const action = wordsOf(query.name ?? unnamed.join(" ")).join("_");
  return `${exchange.status < 400 && errorsIn(exchange).length === 0 ? "can" : "cannot"}_${action}`;
}

function withQueryText(request: MockRequest, query: string): MockRequest {
  return request.method === "GET"
    ? changeRequest(request, { target: withGraphqlInTarget(request.target, { query }) })
    : changeJson(request, [{ path: ["query"], value: query }]);
}

/**
 * Whether a provider knows the hash of a persisted query depends on its cache, so no contract should. A request that it
 * asked the text of is left out, and a hash is replaced by the text that any request of the session sent with it.
 */
export function resolvePersistedQueries(exchanges: readonly RecordedExchange[]): RecordedExchange[] {
  const hashOf = ({ request }: RecordedExchange): string | undefined => persistedHash(graphqlParameters(request));
  const texts = new Map(
    exchanges.flatMap((exchange) =>
      toArray(graphqlCall(exchange.request)).map(({ query }) => [hashOf(exchange), query.text] as const),
    ),
  );
  return exchanges.flatMap((exchange) => {
    if (!hasOnlyHash(exchange.request)) return exchange;
    if (errorsIn(exchange).some((message) => /^PersistedQueryNot(Found|Supported)$/.test(message))) return [];
    const text = texts.get(hashOf(exchange));
    return text === undefined ? exchange : { ...exchange, request: withQueryText(exchange.request, text) };
  });
}
