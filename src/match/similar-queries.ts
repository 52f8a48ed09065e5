import { type GraphqlQuery, listFields } from "../model/graphql.js";
import { outlineOf } from "../model/lazy-contract.js";
import { graphqlConditions } from "../model/walk.js";
import { getOrCreate, groupValues } from "../util/collections.js";
import { graphqlCall } from "./graphql-request.js";
import type { MockRequest } from "./request.js";
import type { Route } from "./route.js";
import type { Router } from "./router.js";

const MAX_SIMILAR = 20;

/** The GraphQL routes of each router, by the paths of the fields that they select. It is built at the first miss. */
const indexes = new WeakMap<Router, Map<string, Route[]>>();

const fieldNames = ({ selection }: GraphqlQuery): string[] =>
  listFields(selection).flatMap(({ path, field }) => [path.join("."), `${path.join(".")} ${field.head}`]);

function buildIndex({ routes }: Router): Map<string, Route[]> {
  const entries = routes.flatMap((route) =>
    graphqlConditions(outlineOf(route.contract)).flatMap(({ query }) =>
      fieldNames(query).map((name): [string, Route] => [name, route]),
    ),
  );
  return new Map(groupValues(entries));
}

/** Finds the routes that share the rarest fields with a GraphQL request. All routes of such an API have one path. */
export function similarQueryRoutes(router: Router, request: MockRequest): Route[] {
  const index = getOrCreate(indexes, router, () => buildIndex(router));
  const call = index.size > 0 && request.bytes ? graphqlCall(request) : undefined;
  const lists = call ? fieldNames(call.query).map((name) => index.get(name) ?? []) : [];
  const rarestFirst = lists.sort((a, b) => a.length - b.length).flatMap((routes) => routes.slice(0, MAX_SIMILAR));
  return [...new Set(rarestFirst)].slice(0, MAX_SIMILAR);
}
