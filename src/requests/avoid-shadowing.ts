import { fillConditions, requestSet } from "../match/conditions.js";
import { FlowState } from "../match/flow-state.js";
import type { MockRequest } from "../match/request.js";
import type { Route } from "../match/route.js";
import { type FlowPriority, RoutePrecedence } from "../match/route-precedence.js";
import type { Router } from "../match/router.js";
import type { VariableFiller } from "../model/variables.js";
import { all, type ValueSet } from "../solver/sets.js";
import { MocozError } from "../util/errors.js";
import type { BuildContext } from "./candidate-request.js";
import { RequestSearch } from "./search.js";

const priorityAtStart: FlowPriority = ({ contract }) =>
  contract.after.length === 0 && new FlowState().isInState(contract) ? 0 : undefined;

function requestsWithSameVariables({ contract }: Route, { variables, lookup, typed }: BuildContext): ValueSet {
  const filler: VariableFiller = {
    text: (text, place) => variables.fill(text, lookup, place),
    json: (value) => variables.fillJson(value, lookup, typed),
  };
  return requestSet(fillConditions(contract.request, filler), variables);
}

/**
 * Returns the example request if it reaches its own contract in the mock. If an earlier contract would answer it, this
 * searches for the most similar request that does reach the contract. The values of variables are not changed.
 */
export function avoidShadowing(
  example: MockRequest,
  route: Route,
  context: BuildContext,
  router: Router,
  reaches: (request: MockRequest) => boolean,
): MockRequest {
  const { contract } = route;
  try {
    if (contract.verify.request.length > 0 || reaches(example)) return example;
    const precedence = RoutePrecedence.of(router);
    const competitors = precedence.overlappingWithoutRepeats(route);
    const values = (request: MockRequest): string => JSON.stringify([...route.bind(request).variables]);
    const result = new RequestSearch(contract, context, example).find(
      all([
        precedence.requestsReaching(route, competitors, priorityAtStart),
        requestsWithSameVariables(route, context),
      ]),
      (request) => reaches(request) && values(request) === values(example),
    );
    return result.kind === "found" ? result.request : example;
  } catch (error) {
    // Another contract's regular expression hit its time limit on this request.
    if (error instanceof MocozError) return example;
    throw error;
  }
}
