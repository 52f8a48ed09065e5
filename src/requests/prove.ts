import { compileConditions, isLiteral } from "../match/conditions.js";
import type { MockRequest } from "../match/request.js";
import { describeMismatch } from "../model/mismatch.js";
import type { Contract } from "../model/model.js";
import { MocozError, NotVerifiedError } from "../util/errors.js";
import { type Draft, draftRequest } from "./request.js";

const ATTEMPTS = 32;

const hasOneRequest = ({ request }: Contract): boolean =>
  request.every(isLiteral) && request.some((each) => each.kind === "value" && each.field === "uri");

/**
 * Yields requests that the mock's own matcher accepts for a contract, the simplest first. If there is none, it throws
 * and says why.
 */
function* provenRequests(contract: Contract, draft: Draft): Iterable<MockRequest> {
  const check = compileConditions(contract.request, draft.variables);
  const count = hasOneRequest(contract) ? 1 : ATTEMPTS;
  const fitsWithExamples = (seed: number): boolean => {
    const request = draft.withExamples && draftRequest(contract, { ...draft, ...draft.withExamples, seed });
    return request !== undefined && check.test(request);
  };
  let first: MockRequest | undefined;
  let isProved = false;
  for (let seed = 0; seed < count; seed++) {
    const request = draftRequest(contract, seed === draft.seed ? draft : { ...draft, seed });
    first ??= request;
    if (!request || !(check.test(request) || fitsWithExamples(seed))) continue;
    isProved = true;
    yield request;
  }
  if (isProved) return;
  const [mismatch] = first ? check.explain(first) : [];
  const cause = mismatch ? ` (${describeMismatch(mismatch)})` : "";
  throw new NotVerifiedError(
    contract.verify.request.length > 0
      ? `the request in verify.request does not satisfy the contract${cause}`
      : `no request could be built for it${cause}: give one in verify.request`,
  );
}

/** Returns the first matching request that `preferred` accepts, or else the first matching request. */
export function buildRequest(
  contract: Contract,
  draft: Draft,
  preferred: (request: MockRequest) => boolean,
): MockRequest {
  let first: MockRequest | undefined;
  for (const request of provenRequests(contract, draft)) {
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
