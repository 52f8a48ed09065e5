import { compileConditions, fillConditions, isLiteral, requestSet } from "../match/conditions.js";
import { FlowState } from "../match/flow-state.js";
import type { MockRequest } from "../match/request.js";
import type { Route } from "../match/route.js";
import { type FlowPriority, RoutePrecedence } from "../match/route-precedence.js";
import type { Router } from "../match/router.js";
import type { Contract } from "../model/contract.js";
import { describeMismatch } from "../model/mismatch.js";
import type { VariableFiller } from "../model/variables.js";
import { all, type ValueSet } from "../solver/sets.js";
import { MocozError, NotVerifiedError } from "../util/errors.js";
import { type BuildContext, buildCandidate } from "./candidate-request.js";
import { RequestSearch } from "./search.js";

const MAX_ATTEMPTS = 32;

const hasOneRequest = ({ request }: Contract): boolean =>
  request.every(isLiteral) && request.some((each) => each.kind === "value" && each.field === "uri");

/** Yields requests that match a contract, the simplest first. If there is none, it throws and says why. */
function* matchingRequests(contract: Contract, context: BuildContext): Iterable<MockRequest> {
  const check = compileConditions(contract.request, context.variables);
  const count = hasOneRequest(contract) ? 1 : MAX_ATTEMPTS;
  const matchesWithExamples = (seed: number): boolean => {
    const request = context.withExamples && buildCandidate(contract, { ...context, ...context.withExamples, seed });
    return request !== undefined && check.test(request);
  };
  let first: MockRequest | undefined;
  let hasMatch = false;
  for (let seed = 0; seed < count; seed++) {
    const request = buildCandidate(contract, seed === context.seed ? context : { ...context, seed });
    first ??= request;
    if (!request || !(check.test(request) || matchesWithExamples(seed))) continue;
    hasMatch = true;
    yield request;
  }
  if (hasMatch) return;
  const [mismatch] = first ? check.explain(first) : [];
  const cause = mismatch ? ` (${describeMismatch(mismatch)})` : "";
  throw new NotVerifiedError(
    contract.verify.request.length > 0
      ? `the request in verify.request does not satisfy the contract${cause}`
      : `no request could be built for it${cause}: give one in verify.request`,
  );
}

/** Returns the first matching request that `preferred` accepts, or else the first matching request. */
export function buildMatchingRequest(
  contract: Contract,
  context: BuildContext,
  preferred: (request: MockRequest) => boolean,
): MockRequest {
  let first: MockRequest | undefined;
  for (const request of matchingRequests(contract, context)) {
    first ??= request;
    try {
      if (hasOneRequest(contract) || preferred(request)) return request;
    } catch (error) {
      // Another contract's regular expression hit its time limit on this request, so the next one is tried.
      if (!(error instanceof MocozError)) throw error;
    }
  }
  return first as MockRequest;
}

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
