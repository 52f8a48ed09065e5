import { printJson } from "../../json/print.js";
import type { MockRequest } from "../../match/request.js";
import type { Contract } from "../../model/contract.js";
import type { Mismatch } from "../../model/mismatch.js";
import { printMismatchPath } from "../../model/mismatch-path.js";
import { operationOrigin } from "../../openapi/origin.js";
import { asSentence, type Finding, findingAt, requestLine, truncate } from "../finding.js";
import { toWitnessRequest } from "../witness.js";
import type { ResponseChange } from "./part-diff.js";

const MAX_CLAUSES = 3;

/** A request, with the requests of its flow that were sent before it. */
export interface RequestInFlow {
  history: readonly MockRequest[];
  request: MockRequest;
}

export function joinClauses(clauses: readonly string[]): string {
  const distinct = [...new Set(clauses)];
  const more = distinct.length - MAX_CLAUSES;
  return distinct.slice(0, MAX_CLAUSES).join("; ") + (more > 0 ? `; and ${more} more` : "");
}

export function describeResponseMismatch({ path: where, actual, got, wanted }: Mismatch): string {
  const path = printMismatchPath(where);
  if (where[0] === "connection") return `the connection now fails ("${actual}")`;
  if (got !== undefined) return `${path} may now lack ${wanted}`;
  return `${path} may now be ${actual === undefined ? "absent" : truncate(printJson(actual))}`;
}

export function describeRequestMismatch({ path: where, actual, wanted, got }: Mismatch): string {
  const path = printMismatchPath(where);
  if (got !== undefined) return `${path} now needs ${wanted}`;
  if (where[0] === "after") return `it now needs ${wanted}`;
  return actual === undefined ? `${path} is now required` : `${path} may no longer be ${truncate(printJson(actual))}`;
}

function breakingFinding(
  contract: Contract,
  sentence: string,
  { history, request }: RequestInFlow,
  more: Partial<Finding>,
): Finding {
  const before = history.length > 0 ? history.map(toWitnessRequest) : undefined;
  const when = before ? `After ${history.map(requestLine).join(" and ")}, ` : "";
  const witness = { before, request: toWitnessRequest(request), answer: more.witness?.answer };
  return findingAt(contract, "error", `${when}${sentence}.`, { ...more, witness });
}

export const notComparedFinding = (contract: Contract, reason: string, successor = contract): Finding =>
  findingAt(contract, "warning", asSentence(reason), {
    position: successor.at.position(),
  });

/**
 * The finding for a request that is no longer accepted. `mismatches` say why the `successor` contract rejects it, if
 * there is one.
 */
export function rejectedRequestFinding(
  contract: Contract,
  sent: RequestInFlow,
  successor?: Contract,
  mismatches: Mismatch[] = [],
): Finding {
  const clauses = mismatches
    .filter(({ path }) => !["uri", "method", "target"].includes(path[0]))
    .map(describeRequestMismatch);
  const cause = successor
    ? joinClauses(clauses)
    : `its ${operationOrigin(contract) ? "operation" : "contract"} is gone`;
  const sentence = `${requestLine(sent.request)} is no longer accepted${cause && ": "}${cause}`;
  return breakingFinding(contract, sentence, sent, { mismatches, position: (successor ?? contract).at.position() });
}

/** The finding for a changed response. `changes` must not be empty. */
export function changedResponseFinding(
  contract: Contract,
  sent: RequestInFlow,
  successor: Contract,
  changes: readonly ResponseChange[],
): Finding {
  const shown = changes.filter((change) => change.kind === "breaking");
  const reasons = changes.flatMap((change) => (change.kind === "unknown" ? change.reason : []));
  const isOther = successor.description !== contract.description;
  const takeover = `${successor.description} now answers ${requestLine(sent.request)}`;
  if (shown.length === 0)
    return notComparedFinding(
      contract,
      (isOther ? `the contract ${takeover}, and ` : "") + joinClauses(reasons),
      successor,
    );
  const mismatches = shown.flatMap((change) => change.mismatches);
  const gone = shown.flatMap((change) => change.gone ?? []);
  const describe = (mismatch: Mismatch): string =>
    gone.includes(mismatch)
      ? `${printMismatchPath(mismatch.path)} is no longer in the contract`
      : describeResponseMismatch(mismatch);
  const headers = shown.flatMap((change) => change.shown?.headers ?? []);
  const answer = Object.assign({}, ...shown.map((change) => change.shown), { headers });
  return breakingFinding(contract, (isOther ? `${takeover}, so ` : "") + joinClauses(mismatches.map(describe)), sent, {
    mismatches,
    position: successor.at.position(),
    witness: { request: toWitnessRequest(sent.request), answer },
  });
}
