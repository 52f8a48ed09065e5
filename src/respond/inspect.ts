import { unlessMissing } from "../load/files.js";
import { conditionKind } from "../match/conditions.js";
import { inspectSelector } from "../match/fields.js";
import type { Contract } from "../model/contract.js";
import type { ContractProblem } from "../model/mismatch.js";
import { ProblemCollector } from "../model/problem-collector.js";
import { contractConditions, contractParts } from "../model/walk.js";
import { inspectRules } from "../shape/lint.js";
import { partKindOf } from "./parts.js";
import { inspectText } from "./text.js";

/** The patterns, paths and templates that the mock needs, and that do not compile. */
export function findServingDefects(contract: Contract): ContractProblem[] {
  const inspection = new ProblemCollector();
  for (const condition of contractConditions(contract)) conditionKind(condition).defects?.(condition, inspection);
  for (const part of contractParts(contract)) partKindOf(part).defects?.(part, inspection);
  for (const event of contract.events) for (const call of event.calls) inspectText(call.url, inspection);
  return inspection.problems;
}

/** The same, plus the rules and captures of `verify`. The mock skips these, since compiling a schema loads ajv. */
export function findVerifyingDefects(contract: Contract): ContractProblem[] {
  const inspection = new ProblemCollector();
  const { match, matchHeaders, capture } = contract.verify;
  inspectRules(match, "either", inspection);
  inspectRules(matchHeaders, "header", inspection);
  for (const { path, at } of capture) inspectSelector("jsonPath", path, at, inspection);
  return [...inspection.problems, ...findServingDefects(contract)];
}

/** Finds errors in the files that a contract uses, and warns of likely mistakes. */
export function lint(contract: Contract): ContractProblem[] {
  const inspection = new ProblemCollector();
  for (const condition of contractConditions(contract))
    unlessMissing(() => conditionKind(condition).lint?.(condition, inspection));
  for (const part of contractParts(contract)) unlessMissing(() => partKindOf(part).lint?.(part, inspection));
  const { hasResponse, role, verify, at } = contract;
  if (role === "blank" && verify.skip !== undefined) inspection.warn(at, `This contract is not read: ${verify.skip}.`);
  else if (!hasResponse) inspection.warn(at, "This contract has no response.");
  return inspection.problems;
}
