import { matchesMediaType } from "../http/media-type.js";
import type { Pair } from "../http/text.js";
import { parseJson } from "../json/parse.js";
import { getMember, isObject, type Json, type JsonObject, objectFrom, textAt, valueAt } from "../json/value.js";
import { readQuery } from "../languages/graphql/query.js";
import type { GraphqlQuery } from "../model/graphql.js";
import type { Mismatch } from "../model/mismatch.js";
import { ParseError, tryParse } from "../util/errors.js";

/** What a GraphQL request asks for. */
export interface GraphqlCall {
  query: GraphqlQuery;
  variables: JsonObject;
}

/** Why a request is no GraphQL request that a server would run. */
export type GraphqlFault = Omit<Mismatch, "at">;

/** The parts of a request that hold a GraphQL call. */
interface HttpParts {
  method: string;
  standardQueries: readonly Pair[];
  text: string;
  json: Json | undefined;
  header(name: string): string | undefined;
}

export const GRAPHQL_PARAMETERS = ["query", "operationName", "variables", "extensions"];

const jsonIn = (text: string): Json => (text === "" ? null : (tryParse(() => parseJson(text)) ?? text));

/** The parameters of a GraphQL request, from the URL of a GET or else from the body. */
export function graphqlParameters(request: HttpParts): Json | undefined {
  if (request.method === "GET") {
    const pairs = request.standardQueries.filter(([name]) => GRAPHQL_PARAMETERS.includes(name));
    return objectFrom(pairs.map(([name, text]) => [name, /^(variables|extensions)$/.test(name) ? jsonIn(text) : text]));
  }
  const isBare =
    request.json === undefined && matchesMediaType("application/graphql", request.header("content-type") ?? "");
  return isBare ? { query: request.text } : request.json;
}

/** The hash by which a request names a persisted query. */
export const persistedHash = (parameters: Json | undefined): string | undefined =>
  textAt(valueAt(parameters, ["extensions", "persistedQuery", "sha256Hash"]));

/** Whether a request has the hash of a persisted query in place of its text. */
export function hasOnlyHash(request: HttpParts): boolean {
  const parameters = graphqlParameters(request);
  return persistedHash(parameters) !== undefined && !getMember(parameters, "query");
}

export function readGraphqlCall(request: HttpParts): GraphqlCall | GraphqlFault {
  const { method } = request;
  if (method !== "POST" && method !== "GET") return { path: ["method"], wanted: "POST or GET", actual: method };
  const parameters = graphqlParameters(request);
  if (Array.isArray(parameters)) return { path: ["body"], wanted: "one GraphQL request", got: "a batch" };
  const text = getMember(parameters, "query");
  const name = getMember(parameters, "operationName") || undefined;
  const variables = getMember(parameters, "variables") ?? {};
  if (typeof text !== "string") return { path: ["query"], wanted: "a GraphQL query", actual: text };
  if (name !== undefined && typeof name !== "string")
    return { path: ["query"], wanted: "a string as its operationName", actual: name };
  if (!isObject(variables)) return { path: ["json"], wanted: "an object of variables", actual: variables };
  const query = readQuery(text, name);
  if (query instanceof ParseError)
    return { path: ["query"], wanted: "valid GraphQL", got: `a query that cannot be run. ${query.message}` };
  if (method === "GET" && query.type === "mutation")
    return { path: ["method"], wanted: "POST for a mutation", actual: method };
  return { query, variables };
}
