import { fillConditions, requestSet } from "../match/conditions.js";
import { Lineup, type Urgency } from "../match/lineup.js";
import { Progress } from "../match/progress.js";
import type { MockRequest } from "../match/request.js";
import type { Route } from "../match/route.js";
import type { Router } from "../match/router.js";
import type { Filler } from "../model/variables.js";
import { all, type ValueSet } from "../solver/sets.js";
import { MocozError } from "../util/errors.js";
import type { Draft } from "./request.js";
import { RequestSearch } from "./search.js";

const beforeAnyFlow: Urgency = ({ contract }) =>
  contract.after.length === 0 && new Progress().isInState(contract) ? 0 : undefined;

function filledIn({ contract }: Route, { variables, lookup, typed }: Draft): ValueSet {
  const filler: Filler = {
    text: (text, place) => variables.fill(text, lookup, place),
    json: (value) => variables.fillJson(value, lookup, typed),
  };
  return requestSet(fillConditions(contract.request, filler), variables);
}

/**
 * Returns the example request if it reaches its own contract in the mock. If an earlier contract would answer it, this
 * searches for the most similar request that does reach the contract. The values of variables are not changed.
 */
export function reaching(
  example: MockRequest,
  route: Route,
  draft: Draft,
  router: Router,
  reaches: (request: MockRequest) => boolean,
): MockRequest {
  const { contract } = route;
  try {
    if (contract.verify.request.length > 0 || reaches(example)) return example;
    const lineup = Lineup.of(router);
    const rivals = lineup.near(route);
    const values = (request: MockRequest): string => JSON.stringify([...route.bind(request).variables]);
    const sought = new RequestSearch(contract, draft, example).find(
      all([lineup.leftFor(route, rivals, beforeAnyFlow), filledIn(route, draft)]),
      (request) => reaches(request) && values(request) === values(example),
    );
    return sought.kind === "found" ? sought.request : example;
  } catch (error) {
    // Another contract's regular expression hit its time limit on this request.
    if (error instanceof MocozError) return example;
    throw error;
  }
}
