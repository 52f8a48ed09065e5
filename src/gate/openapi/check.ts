import { isUserWritten } from "../../load/container.js";
import type { ContractSet } from "../../load/load.js";
import type { MockRequest } from "../../match/request.js";
import type { Contract } from "../../model/contract.js";
import { UnreadableError } from "../../openapi/document.js";
import { describeOperation, type Operation } from "../../openapi/operations.js";
import type { SuiteOptions } from "../../run/contract-suite.js";
import { Simulator } from "../../simulate/simulator.js";
import { toArray } from "../../util/collections.js";
import { MocozError } from "../../util/errors.js";
import { pluralize } from "../../util/wording.js";
import type { Finding } from "../finding.js";
import { OperationCheck } from "./operation-check.js";
import { OperationIndex, type OperationMatch } from "./operation-index.js";
import { buildExampleRequests } from "./request.js";

export interface OpenApiCheckOptions {
  /** The document's file, which may be in a package or a git repository. */
  source: string;
  /** The percentage of the operations that contracts must cover. */
  minCoverage?: number;
}

interface RequestResult {
  findings: Finding[];
  covers?: Operation;
}

const countErrors = ({ findings }: RequestResult): number =>
  findings.filter(({ severity }) => severity === "error").length;

const singleFinding = (contract: Contract, severity: Finding["severity"], message: string): RequestResult => ({
  findings: [{ severity, message, contract, position: contract.at.position() }],
});

function describeMissingOperation(
  api: OperationIndex,
  request: MockRequest,
  matches: readonly OperationMatch[],
): string {
  const missing = `The document has no operation for ${request.method} ${request.path}.`;
  if (matches.length > 0)
    return `${missing} It has ${[...new Set(matches.map(({ operation }) => describeOperation(operation)))].join(", ")}.`;
  const near = api.nearestPath(request);
  return near === undefined ? missing : `${missing} Did you mean ${near}?`;
}

function checkRequest(
  api: OperationIndex,
  simulator: Simulator,
  contract: Contract,
  request: MockRequest,
): RequestResult {
  const matches = api.findByPath(request);
  const withMethod = matches.filter(({ operation }) => operation.method === request.method);
  const own = withMethod.length > 0 ? withMethod : toArray(api.findWithSlashes(request));
  // Some documents have several operations with one method and path, told apart by a query or a fragment. The best fit
  // counts.
  const results = own
    .filter(({ operation, base }) => operation.path === own[0]?.operation.path && base === own[0].base)
    .map((match) => ({
      findings: new OperationCheck(simulator, contract, match, request).findings(),
      covers: match.operation,
    }));
  return (
    results.sort((a, b) => countErrors(a) - countErrors(b))[0] ??
    singleFinding(contract, "error", describeMissingOperation(api, request, matches))
  );
}

function whyNotChecked({ role, enabled, hasResponse, request, response }: Contract): string | undefined {
  if (role !== "exchange") return "it names no HTTP request";
  if (!enabled) return "it is switched off";
  const isWritten =
    hasResponse &&
    !request.some(({ kind }) => kind === "mount") &&
    !response.some(({ kind }) => ["proxy", "replay"].includes(kind));
  return isWritten ? undefined : "its answer is not written in it";
}

function checkContract(api: OperationIndex, simulator: Simulator, contract: Contract): RequestResult[] {
  const notChecked = (reason: string): string => `It is not checked against the document: ${reason}.`;
  const reason = whyNotChecked(contract);
  if (reason !== undefined) return [singleFinding(contract, "note", notChecked(reason))];
  try {
    return buildExampleRequests(api, simulator, contract).map((request) =>
      checkRequest(api, simulator, contract, request),
    );
  } catch (error) {
    if (error instanceof UnreadableError)
      return [singleFinding(contract, "error", `Its operation cannot be read: ${error.message}.`)];
    if (!(error instanceof MocozError)) throw error;
    return [singleFinding(contract, "warning", notChecked(error.message))];
  }
}

/** Several requests of one contract may lead to the same finding, which is reported once. */
const distinctFindings = (results: readonly RequestResult[]): Finding[] =>
  results
    .flatMap(({ findings }) => findings)
    .filter(({ message }, index, all) => all.findIndex((each) => each.message === message) === index);

function reportCoverage(
  { file, operations }: OperationIndex,
  results: readonly RequestResult[],
  minCoverage = 0,
): Finding[] {
  const covered = new Set(results.flatMap(({ covers }) => covers ?? []));
  const percent = operations.length === 0 ? 100 : (100 * covered.size) / operations.length;
  const share = `The contracts cover ${covered.size} of ${pluralize(operations.length, "operation")} (${Math.floor(percent)}%)`;
  const position = file.position(["paths"]);
  const uncovered = operations
    .filter((operation) => !covered.has(operation))
    .map(
      (operation): Finding => ({
        severity: "note",
        message: `No contract covers ${describeOperation(operation)}`,
        position: operation.at.position(),
      }),
    )
    .sort((a, b) => a.position.line - b.position.line);
  if (percent < minCoverage)
    return [...uncovered, { severity: "error", message: `${share}, and ${minCoverage}% is asked.`, position }];
  const checkedNothing = covered.size === 0 && !results.some(countErrors);
  return [
    ...uncovered,
    {
      severity: checkedNothing ? "error" : "note",
      message: checkedNothing ? `${share}, so nothing was checked.` : share,
      position,
    },
  ];
}

/**
 * Implements `check --openapi`: validates contracts against the provider's document, and lists the operations that no
 * contract covers.
 */
export function checkAgainstOpenApi(
  sets: readonly ContractSet[],
  { source, minCoverage }: OpenApiCheckOptions,
  options: SuiteOptions,
): Finding[] {
  const api = new OperationIndex(source, options);
  // If the document is in the contracts' folder, it has been loaded as contracts too. Those must not count as coverage.
  const itself = sets.flatMap(({ files }) => files).find((file) => file.path === api.file.path)?.source;
  const results = sets.flatMap((set) => {
    const contracts = set.contracts.filter((contract) => contract.at.source !== itself);
    const simulator = new Simulator(contracts, options);
    return contracts.filter(isUserWritten).map((contract) => checkContract(api, simulator, contract));
  });
  return [
    ...(itself ? [] : api.file.problems),
    ...results.flatMap(distinctFindings),
    ...reportCoverage(api, results.flat(), minCoverage),
  ];
}
