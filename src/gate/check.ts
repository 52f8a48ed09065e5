import { MocozError, NotVerifiedError } from "../contract/errors.js";
import { isInFlow } from "../contract/flow.js";
import type { Contract } from "../contract/model.js";
import { isWritten } from "../load/container.js";
import type { ContractSet } from "../load/load.js";
import { lint, verifyingDefects } from "../respond/inspect.js";
import { ruleFindings } from "../verify/compare/rule-findings.js";
import type { VerifyOptions } from "../verify/options.js";
import { Rehearsal, type Turn } from "../verify/rehearsal.js";
import type { Step } from "../verify/step.js";
import { whyExempt } from "../verify/unverifiable.js";
import { isEvidentlyFine } from "./check/evident.js";
import { duplicateKeys, missingFiles } from "./check/lints.js";
import { RoundTrip } from "./check/round-trip.js";
import { type Finding, findingAt } from "./finding.js";

function cannotVerify(contract: Contract, reason: string): Finding[] {
  const isMeant = whyExempt(contract) !== undefined || !contract.hasResponse;
  return isMeant ? [] : [findingAt(contract, "warning", `This contract cannot be verified: ${reason}.`)];
}

function withoutValue({ contract, usage, from }: Step, rehearsal: Rehearsal): Finding[] {
  // It may still come from --var or from a state's handler.
  const names = usage.needs.filter(
    (name) => !from.has(name) && rehearsal.variables.example(name, contract) === undefined,
  );
  return names.flatMap((name) => cannotVerify(contract, rehearsal.noValue(name, contract).message));
}

function rehearse(step: Step, rehearsal: Rehearsal, turn: Turn | undefined): Finding[] {
  const { contract, skip } = step;
  try {
    if (!turn && isEvidentlyFine(step, rehearsal)) return [];
    return new RoundTrip(contract, turn ?? rehearsal.firstTurn(step), rehearsal).findings(skip === undefined);
  } catch (error) {
    if (!(error instanceof MocozError)) throw error;
    if (error instanceof NotVerifiedError) return skip === undefined ? cannotVerify(contract, error.message) : [];
    return [findingAt(contract, "error", `The mock cannot answer with this contract: ${error.message}.`)];
  }
}

function checkContract(step: Step, rehearsal: Rehearsal, turn: Turn | undefined): Finding[] {
  const { contract, skip } = step;
  const problems = [...verifyingDefects(contract), ...missingFiles(contract), ...lint(contract)];
  if (!problems.some(({ severity }) => severity === "error"))
    problems.push(...ruleFindings(contract, rehearsal.variables));
  const found: Finding[] = problems.map((problem) => ({ ...problem, contract }));
  if (found.some(({ severity }) => severity === "error") || contract.role === "blank") return found;
  found.push(...(skip === undefined ? withoutValue(step, rehearsal) : cannotVerify(contract, skip)));
  return contract.websocket || !contract.enabled ? found : [...found, ...rehearse(step, rehearsal, turn)];
}

/** Finds broken, shadowed and unverifiable contracts. Each is looked up in the route index, never compared with all the others. */
export function checkContracts(set: ContractSet, options: VerifyOptions): Finding[] {
  const rehearsal = new Rehearsal(set.contracts, options);
  const written = set.contracts.filter(isWritten);
  const { steps } = rehearsal.plan(written);
  const turns = written.some(isInFlow) ? rehearsal.walk(steps) : undefined;
  const inWrittenOrder = steps.toSorted(
    (a, b) => rehearsal.routeOf(a.contract).order - rehearsal.routeOf(b.contract).order,
  );
  const files = new Map(set.files.map((file) => [file.path, file]));
  return [
    ...set.problems,
    ...[...files.values()].flatMap(duplicateKeys),
    ...inWrittenOrder.flatMap((step) => checkContract(step, rehearsal, turns?.get(step.contract))),
  ];
}
