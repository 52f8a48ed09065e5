import { UnreadableError } from "../../formats/openapi/document/document.js";
import type { Operation } from "../../formats/openapi/document/operation.js";
import { isWritten } from "../../load/container.js";
import type { ContractSet } from "../../load/load.js";
import type { MockRequest } from "../../match/request.js";
import type { Contract } from "../../model/model.js";
import { MocozError } from "../../util/errors.js";
import { counted } from "../../util/spelling.js";
import type { VerifyOptions } from "../../verify/options.js";
import { Rehearsal } from "../../verify/rehearsal.js";
import type { Finding } from "../finding.js";
import { Api, type Hit, nameOf } from "./api.js";
import { requestsOf } from "./exchanges.js";
import { Trial } from "./trial.js";

export interface OpenApiCheck {
  /** The document's file, which may be in a package or a git repository. */
  source: string;
  /** The percentage of the operations that contracts must cover. */
  minCoverage?: number;
}

interface Outcome {
  findings: Finding[];
  covers?: Operation;
}

const errorsIn = ({ findings }: Outcome): number => findings.filter(({ severity }) => severity === "error").length;

const only = (contract: Contract, severity: Finding["severity"], message: string): Outcome => ({
  findings: [{ severity, message, contract, position: contract.at.position() }],
});

function noOperation(api: Api, request: MockRequest, hits: readonly Hit[]): string {
  const missing = `The document has no operation for ${request.method} ${request.path}.`;
  if (hits.length > 0)
    return `${missing} It has ${[...new Set(hits.map(({ operation }) => nameOf(operation)))].join(", ")}.`;
  const near = api.nearestPath(request);
  return near === undefined ? missing : `${missing} Did you mean ${near}?`;
}

function holdRequest(api: Api, rehearsal: Rehearsal, contract: Contract, request: MockRequest): Outcome {
  const hits = api.at(request);
  const own = hits.filter(({ operation }) => operation.method === request.method);
  // Some documents have several operations with one method and path, told apart by a query or a fragment. The best fit
  // counts.
  const outcomes = own
    .filter(({ operation, base }) => operation.path === own[0]?.operation.path && base === own[0].base)
    .map((hit) => ({ findings: new Trial(api, rehearsal, contract, hit).findings(request), covers: hit.operation }));
  return (
    outcomes.sort((a, b) => errorsIn(a) - errorsIn(b))[0] ?? only(contract, "error", noOperation(api, request, hits))
  );
}

function whyNotHeld({ role, enabled, hasResponse, request, response }: Contract): string | undefined {
  if (role !== "exchange") return "it names no HTTP request";
  if (!enabled) return "it is switched off";
  const isWritten =
    hasResponse &&
    !request.some(({ kind }) => kind === "mount") &&
    !response.some(({ kind }) => ["proxy", "replay"].includes(kind));
  return isWritten ? undefined : "its answer is not written in it";
}

function outcomesOf(api: Api, rehearsal: Rehearsal, contract: Contract): Outcome[] {
  const notHeld = (reason: string): string => `It is not held against the document: ${reason}.`;
  const reason = whyNotHeld(contract);
  if (reason !== undefined) return [only(contract, "note", notHeld(reason))];
  try {
    return requestsOf(api, rehearsal, contract).map((request) => holdRequest(api, rehearsal, contract, request));
  } catch (error) {
    if (error instanceof UnreadableError)
      return [only(contract, "error", `Its operation cannot be read: ${error.message}.`)];
    if (!(error instanceof MocozError)) throw error;
    return [only(contract, "warning", notHeld(error.message))];
  }
}

/** Several requests of one contract may lead to the same finding, which is reported once. */
const distinctFindings = (outcomes: readonly Outcome[]): Finding[] =>
  outcomes
    .flatMap(({ findings }) => findings)
    .filter(({ message }, index, all) => all.findIndex((each) => each.message === message) === index);

function coverage({ file, operations }: Api, outcomes: readonly Outcome[], minCoverage = 0): Finding[] {
  const covered = new Set(outcomes.flatMap(({ covers }) => covers ?? []));
  const percent = operations.length === 0 ? 100 : (100 * covered.size) / operations.length;
  const share = `The contracts cover ${covered.size} of ${counted(operations.length, "operation")} (${Math.floor(percent)}%)`;
  const position = file.position(["paths"]);
  const uncovered = operations
    .filter((operation) => !covered.has(operation))
    .map(
      (operation): Finding => ({
        severity: "note",
        message: `No contract covers ${nameOf(operation)}`,
        position: file.position(operation.where),
      }),
    )
    .sort((a, b) => a.position.line - b.position.line);
  if (percent < minCoverage)
    return [...uncovered, { severity: "error", message: `${share}, and ${minCoverage}% is asked.`, position }];
  const isIdle = covered.size === 0 && !outcomes.some(errorsIn);
  return [
    ...uncovered,
    { severity: isIdle ? "error" : "note", message: isIdle ? `${share}, so nothing was checked.` : share, position },
  ];
}

/**
 * Implements `check --openapi`: validates contracts against the provider's document, and lists the operations that no
 * contract covers.
 */
export function checkAgainstOpenApi(
  set: ContractSet,
  { source, minCoverage }: OpenApiCheck,
  options: VerifyOptions,
): Finding[] {
  const api = new Api(source, options);
  // If the document is in the contracts' folder, it has been loaded as contracts too. Those must not count as coverage.
  const itself = set.files.find((file) => file.path === api.file.path)?.source;
  const contracts = set.contracts.filter((contract) => contract.at.source !== itself);
  const rehearsal = new Rehearsal(contracts, options);
  const outcomes = contracts.filter(isWritten).map((contract) => outcomesOf(api, rehearsal, contract));
  return [
    ...(itself ? [] : api.file.problems),
    ...outcomes.flatMap(distinctFindings),
    ...coverage(api, outcomes.flat(), minCoverage),
  ];
}
