import { compileConditions, isLiteral } from "../match/conditions.js";
import type { MockRequest } from "../match/request.js";
import type { Contract } from "../model/contract.js";
import { describeMismatch } from "../model/mismatch.js";
import { MocozError, NotVerifiedError } from "../util/errors.js";
import { type BuildContext, buildCandidate } from "./candidate-request.js";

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
