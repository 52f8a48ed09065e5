import { groupBy } from "../../util/collections.js";
import { hidesErrors } from "./graphql.js";
import { type Evidence, type Participant, unlessUndecided } from "./participant.js";
import { PassingResponse } from "./passing-response.js";
import { relateRequests, takeEveryRequest } from "./requests.js";
import { implyResponse } from "./responses.js";

interface RelatedEvidence {
  evidence: Evidence;
  responses: PassingResponse[];
}

function relate(wanted: Participant, evidence: Evidence, isRefuted: boolean): RelatedEvidence | undefined {
  const relation = relateRequests(wanted, evidence);
  if (relation === undefined || (relation === "similar" && isRefuted)) return undefined;
  if (hidesErrors(wanted.contract, evidence.contract)) return undefined;
  const { necessity = false, variables: given = [] } = evidence.result;
  const responses = PassingResponse.allOf(evidence, { necessity, given, isByType: relation === "similar" });
  return responses && { evidence, responses };
}

function provesResponse(wanted: Participant, related: readonly RelatedEvidence[]): boolean {
  const given = related.flatMap(({ evidence }) => evidence.result.variables ?? []);
  const [own] = PassingResponse.allOf(wanted, { necessity: false, given, isByType: false }) ?? [];
  return (
    own !== undefined &&
    implyResponse(
      own,
      related.map(({ responses }) => responses),
    )
  );
}

/** The contracts that may match a request of the wanted one, as the routers' indexes say. */
function overlapping({ contract, simulator }: Participant, evidence: readonly Evidence[]): Evidence[] {
  if (contract.message) return [];
  return [...groupBy(evidence, (each) => each.simulator)].flatMap(([{ precedence }, own]) => {
    const near = new Set(
      precedence.overlappingWithoutRepeats(simulator.routeOf(contract)).map((route) => route.contract),
    );
    return own.filter((each) => near.has(each.contract));
  });
}

function findProof(wanted: Participant, results: readonly Evidence[]): RelatedEvidence[] | undefined {
  const { contract, step, simulator } = wanted;
  const sent = wanted.sent();
  if (!sent || contract.origin !== undefined) return undefined;
  // A failure on this very request shows that the provider does not treat all such requests alike.
  const isRefuted = results.some(
    (each) => each.result.status === "failed" && each.sent()?.method === sent.method && each.sent()?.path === sent.path,
  );
  const lacksValue = step.usage.required.some(
    (name) => !step.variableSources.has(name) && simulator.variables.example(name, contract) === undefined,
  );
  const usable = results.filter(({ result }) => result.status === "passed" && result.provesOthers);
  const relatedAmong = (some: readonly Evidence[]): RelatedEvidence[] =>
    some.flatMap((each) => unlessUndecided(() => relate(wanted, each, isRefuted)) ?? []);
  // The usual case is an earlier form of the same contract, which needs no reasoning about requests.
  const same = relatedAmong(usable.filter(({ requestId }) => requestId === wanted.requestId));
  const earlier = same.find((each) => provesResponse(wanted, [each]));
  if (earlier) return [earlier];
  const others = lacksValue ? [] : usable.filter(({ requestId }) => requestId !== wanted.requestId);
  const related = [...same, ...relatedAmong(overlapping(wanted, others))];
  const takeAll = (some: readonly RelatedEvidence[]): boolean =>
    takeEveryRequest(
      wanted,
      some.map(({ evidence }) => evidence),
    );
  const proving = related.slice(same.length).filter((each) => provesResponse(wanted, [each]));
  const single = proving.find((each) => takeAll([each]));
  if (single) return [single];
  // Several contracts may each take some of the requests, or each promise a part of the response.
  if (proving.length > 1 && takeAll(proving)) return proving;
  const isRead = /^(GET|HEAD)$/.test(sent.method) && step.usage.captures.length === 0;
  const taking = isRead ? related.filter((each) => takeAll([each])) : [];
  return taking.length > 1 && provesResponse(wanted, taking) ? taking : undefined;
}

/**
 * The passed contracts that prove that the provider's version would pass another one. They take every request that it
 * allows, in the same state, and every response that passes them passes it. Undefined if there is any doubt. The caller
 * must make sure of the contracts that lead up to it.
 */
export const findCover = (wanted: Participant, results: readonly Evidence[]): Evidence[] | undefined =>
  unlessUndecided(() => findProof(wanted, results))?.map(({ evidence }) => evidence);
