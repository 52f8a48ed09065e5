import { printJson } from "../../json/print.js";
import type { MockRequest } from "../../match/request.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { Contract } from "../../model/model.js";
import { type Finding, findingAt, lineOf, shortened } from "../finding.js";
import { shownRequest } from "../witness.js";
import type { Change } from "./aspect.js";

const MOST_NAMED = 3;

/** A request, with the requests of its flow that were sent before it. */
export interface Occasion {
  history: readonly MockRequest[];
  request: MockRequest;
}

function listed(clauses: readonly string[]): string {
  const distinct = [...new Set(clauses)];
  const more = distinct.length - MOST_NAMED;
  return distinct.slice(0, MOST_NAMED).join("; ") + (more > 0 ? `; and ${more} more` : "");
}

function inAnswer({ path, actual, got, wanted }: Mismatch): string {
  if (path === "connection") return `the connection now fails ("${actual}")`;
  if (got !== undefined) return `${path} may now lack ${wanted}`;
  return `${path} may now be ${actual === undefined ? "absent" : shortened(printJson(actual))}`;
}

function inRequest({ path, actual, wanted, got }: Mismatch): string {
  if (got !== undefined) return `${path} now needs ${wanted}`;
  if (path === "after") return `it now needs ${wanted}`;
  return actual === undefined ? `${path} is now required` : `${path} may no longer be ${shortened(printJson(actual))}`;
}

function breaking(
  contract: Contract,
  sentence: string,
  { history, request }: Occasion,
  more: Partial<Finding>,
): Finding {
  const before = history.length > 0 ? history.map(shownRequest) : undefined;
  const when = before ? `After ${history.map(lineOf).join(" and ")}, ` : "";
  const witness = { before, request: shownRequest(request), answer: more.witness?.answer };
  return findingAt(contract, "error", `${when}${sentence}.`, { ...more, witness });
}

export const notCompared = (contract: Contract, reason: string, successor = contract): Finding =>
  findingAt(contract, "warning", `${reason.charAt(0).toUpperCase()}${reason.slice(1)}.`, {
    position: successor.at.position(),
  });

/**
 * The finding for a request that is no longer accepted. `mismatches` say why the `successor` contract rejects it, if
 * there is one.
 */
export function refused(
  contract: Contract,
  occasion: Occasion,
  successor?: Contract,
  mismatches: Mismatch[] = [],
): Finding {
  const clauses = mismatches.filter(({ path }) => !["uri", "method", "target"].includes(path)).map(inRequest);
  const cause = successor ? listed(clauses) : "its contract is gone";
  const sentence = `${lineOf(occasion.request)} is no longer accepted${cause && ": "}${cause}`;
  return breaking(contract, sentence, occasion, { mismatches, position: (successor ?? contract).at.position() });
}

/** The finding for a changed response. `changes` must not be empty. */
export function changed(
  contract: Contract,
  occasion: Occasion,
  successor: Contract,
  changes: readonly Change[],
): Finding {
  const shown = changes.filter((change) => change.kind === "breaking");
  const reasons = changes.flatMap((change) => (change.kind === "unknown" ? change.reason : []));
  const isOther = successor.description !== contract.description;
  const taken = `${successor.description} now answers ${lineOf(occasion.request)}`;
  if (shown.length === 0)
    return notCompared(contract, (isOther ? `the contract ${taken}, and ` : "") + listed(reasons), successor);
  const mismatches = shown.flatMap((change) => change.mismatches);
  const headers = shown.flatMap((change) => change.shown?.headers ?? []);
  const answer = Object.assign({}, ...shown.map((change) => change.shown), { headers });
  return breaking(contract, (isOther ? `${taken}, so ` : "") + listed(mismatches.map(inAnswer)), occasion, {
    mismatches,
    position: successor.at.position(),
    witness: { request: shownRequest(occasion.request), answer },
  });
}
