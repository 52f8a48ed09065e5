import { isUserWritten } from "../load/container.js";
import { capturedExample } from "../load/json-body.js";
import type { ContractSet } from "../load/load.js";
import { linkVariable } from "../load/resolve-references.js";
import type { Contract } from "../model/contract.js";
import { isInFlow } from "../model/flow.js";
import { isWebhook } from "../model/message.js";
import type { ContractProblem } from "../model/mismatch.js";
import { findVerifyingDefects, lint } from "../respond/inspect.js";
import type { SuiteOptions } from "../run/contract-suite.js";
import { type PlanStep, requestedSkipReason } from "../run/step.js";
import { type SimulatedRequest, Simulator } from "../simulate/simulator.js";
import { MocozError, NotVerifiedError } from "../util/errors.js";
import { canSkipSimulation } from "./check/fast-path.js";
import { findDuplicateKeys, findMissingFiles } from "./check/lints.js";
import { findBrokenRequestExamples } from "./check/request-examples.js";
import { RoundTrip } from "./check/round-trip.js";
import { findRuleProblems } from "./check/rule-problems.js";
import { type Finding, findingAt } from "./finding.js";

function unverifiableFindings(contract: Contract, reason: string): Finding[] {
  const isIntended = requestedSkipReason(contract) !== undefined || !contract.hasResponse;
  return isIntended ? [] : [findingAt(contract, "warning", `This contract cannot be verified: ${reason}.`)];
}

function checkVariables({ contract, usage, variableSources: from }: PlanStep, simulator: Simulator): Finding[] {
  // These are only warnings, because --var or a state handler may still supply the value.
  const names = usage.required.filter(
    (name) => !from.has(name) && simulator.variables.example(name, contract) === undefined,
  );
  return names.flatMap((name) =>
    unverifiableFindings(contract, simulator.missingVariableError(name, contract).message),
  );
}

function checkRoundTrip(step: PlanStep, simulator: Simulator, turn: SimulatedRequest | undefined): Finding[] {
  const { contract, skip } = step;
  try {
    return new RoundTrip(contract, turn ?? simulator.simulateAlone(step), simulator).findings(skip === undefined);
  } catch (error) {
    if (!(error instanceof MocozError)) throw error;
    if (error instanceof NotVerifiedError)
      return skip === undefined ? unverifiableFindings(contract, error.message) : [];
    return [findingAt(contract, "error", `The mock cannot answer with this contract: ${error.message}.`)];
  }
}

/** Warns of an example link to another host, since `verify` follows a link only to the origin that returned it. */
function checkLinkOrigin({ contract, variableSources: from }: PlanStep): Finding[] {
  const name = linkVariable(contract) ?? "";
  const capturer = from.get(name)?.contract;
  const link = capturer && capturedExample(capturer, name);
  const [, rest] = (typeof link === "string" && /^https?:\/\/(?!\{host\})[^/?]*(.*)$/is.exec(link)) || [];
  if (rest === undefined) return [];
  const message = `The mock hands out the link ${link}, which leads away from it, so verify cannot follow. Write http://{host}:{port}${rest}.`;
  return [findingAt(contract, "warning", message, { other: capturer })];
}

const hasError = (problems: readonly ContractProblem[]): boolean =>
  problems.some(({ severity }) => severity === "error");

/** Finds the problems that show without building a request. */
function checkStatically(contract: Contract, { variables }: Simulator): Finding[] {
  const problems = [...findVerifyingDefects(contract), ...findMissingFiles(contract), ...lint(contract)];
  if (!hasError(problems)) problems.push(...findRuleProblems(contract, variables));
  return problems.map((problem) => ({ ...problem, contract }));
}

function checkStep(step: PlanStep, simulator: Simulator, turn: SimulatedRequest | undefined): Finding[] {
  const { contract, skip } = step;
  if (contract.role === "blank") return [];
  const found =
    skip === undefined
      ? [...checkVariables(step, simulator), ...checkLinkOrigin(step)]
      : unverifiableFindings(contract, skip);
  return contract.websocket || !contract.enabled ? found : [...found, ...checkRoundTrip(step, simulator, turn)];
}

/** A fault in a webhook keeps no operation of its document from being served or verified, so it is only a warning. */
const leniently = (finding: Finding): Finding =>
  finding.severity === "error" && finding.contract && isWebhook(finding.contract)
    ? { ...finding, severity: "warning" }
    : finding;

/**
 * Implements `mocoz check`: finds broken, shadowed and unverifiable contracts. Overlapping contracts are looked up in
 * the router's index, so the time does not grow with the square of their number.
 */
export function checkContracts(set: ContractSet, options: SuiteOptions): Finding[] {
  const simulator = new Simulator(set.contracts, options);
  const written = set.contracts.filter(isUserWritten);
  const found = new Map(written.map((contract) => [contract, checkStatically(contract, simulator)]));
  const hasFlows = written.some(isInFlow);
  const needsSimulation = (contract: Contract): boolean =>
    hasFlows || hasError(found.get(contract) ?? []) || !canSkipSimulation(contract, simulator);
  const { steps } = simulator.plan(written.filter(needsSimulation));
  const turns = hasFlows ? simulator.simulateRun(steps) : undefined;
  for (const step of steps) {
    const own = found.get(step.contract) ?? [];
    if (!hasError(own)) own.push(...checkStep(step, simulator, turns?.get(step.contract)));
  }
  const files = new Map(set.files.map((file) => [file.path, file]));
  return [
    ...set.problems,
    ...[...files.values()].flatMap(findDuplicateKeys),
    ...[...found.values()].flat().map(leniently),
    ...written.flatMap(findBrokenRequestExamples),
  ];
}
