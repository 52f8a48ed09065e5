import { toWire } from "../../http/text.js";
import { isUserWritten } from "../../load/container.js";
import type { RequestMatcher } from "../../match/condition-kind.js";
import { compileConditions, conditionSlot } from "../../match/conditions.js";
import { MockRequest, NO_BYTES } from "../../match/request.js";
import type { Condition, ValueTest } from "../../model/condition.js";
import { contractRoute } from "../../model/conditions.js";
import type { Contract } from "../../model/contract.js";
import { describeQuery } from "../../model/graphql.js";
import { outlineOf } from "../../model/lazy-contract.js";
import { allConditions, graphqlConditions } from "../../model/walk.js";
import { getOrCreate } from "../../util/collections.js";
import type { MockRoute } from "../mock-route.js";

// The search of the admin API and the page.

const texts = new WeakMap<Contract, string>();
const pathMatchers = new WeakMap<MockRoute, RequestMatcher[]>();
const targetMatchers = new WeakMap<MockRoute, RequestMatcher[]>();

function queryText(name: string, { operator, operand }: ValueTest): string {
  if (operator === "exist") return operand === "true" ? name : `!${name}`;
  return `${name}=${operand}`;
}

function conditionQueries(condition: Condition): string[] {
  if (condition.kind === "value" && condition.field === "query") return [queryText(condition.name, condition)];
  if (condition.kind !== "exactQueries") return [];
  return [...condition.queries].flatMap(([name, tests]) => tests.map((test) => queryText(name, test)));
}

/** A request's conditions on query parameters, each as `name=value`. */
export const queryTexts = (request: readonly Condition[]): string[] => request.flatMap(conditionQueries);

/** The operations of a GraphQL contract, such as `query Order`. */
export const operationNames = (contract: Contract): string[] =>
  graphqlConditions(contract).map(({ query }) => describeQuery(query));

function searchText(contract: Contract): string {
  const { description, request, verify, scenario, at } = outlineOf(contract);
  const states = [...verify.given.map(({ name }) => name), scenario?.name, scenario?.state, scenario?.next];
  return [
    description,
    contractRoute(outlineOf(contract)),
    at.source.name,
    ...states,
    ...queryTexts(request),
    ...operationNames(outlineOf(contract)),
  ]
    .join(" ")
    .toLowerCase();
}

/** The parts of a request that a condition reads. */
const partsRead = (condition: Condition): string[] =>
  allConditions([condition]).flatMap((each) =>
    each.kind === "any" || each.kind === "not" ? [] : conditionSlot(each).part,
  );

/** The matchers for a route's path, and for its query too if asked. There are none if it accepts any path. */
function compileUrl({ contract, variables }: MockRoute, withQuery: boolean): RequestMatcher[] {
  const conditions = outlineOf(contract).request.filter((condition) => {
    const parts = partsRead(condition);
    return parts.every((part) => part === "uri" || part === "query") && (withQuery || parts.includes("uri"));
  });
  const hasPath = conditions.some((condition) => partsRead(condition).includes("uri"));
  return hasPath ? [compileConditions(conditions, variables)] : [];
}

/** A word such as `/notes/5` or `http://localhost/notes?page=2` finds the contracts that would accept that URL. */
function urlTest(word: string): (route: MockRoute) => boolean {
  const target = word.replace(/^https?:\/\/[^/]*/i, "");
  if (!target.startsWith("/")) return () => false;
  const request = new MockRequest("GET", toWire(target), "HTTP/1.1", [], NO_BYTES);
  const hasQuery = target.includes("?");
  const matchers = hasQuery ? targetMatchers : pathMatchers;
  return (route) => getOrCreate(matchers, route, () => compileUrl(route, hasQuery)).some((each) => each.test(request));
}

/** The routes that every word of a search finds. */
export function searchRoutes(routes: readonly MockRoute[], search: string): MockRoute[] {
  const tests = (search.match(/\S+/g) ?? []).map((word) => {
    const acceptsUrl = urlTest(word);
    const lowerCase = word.toLowerCase();
    return (route: MockRoute): boolean =>
      getOrCreate(texts, route.contract, () => searchText(route.contract)).includes(lowerCase) || acceptsUrl(route);
  });
  return routes.filter((route) => isUserWritten(route.contract) && tests.every((test) => test(route)));
}
