import { unlessMissing } from "../load/files.js";
import { conditionKind } from "../match/conditions.js";
import { inspectSelector } from "../match/fields.js";
import type { Contract } from "../model/contract.js";
import type { ContractProblem } from "../model/mismatch.js";
import { ProblemCollector } from "../model/problem-collector.js";
import { contractConditions, contractParts } from "../model/walk.js";
import { inspectRules } from "../shape/inspect-rules.js";
import { partKindOf } from "./parts.js";
import { inspectText } from "./text.js";

/** The patterns, paths and templates that the mock needs, and that do not compile. */
export function servingDefects(contract: Contract): ContractProblem[] {
  const found = new ProblemCollector();
  for (const condition of contractConditions(contract)) conditionKind(condition).defects?.(condition, found);
  for (const part of contractParts(contract)) partKindOf(part).defects?.(part, found);
  for (const event of contract.events) for (const call of event.calls) inspectText(call.url, found);
  return found.problems;
}

/** The same, plus the rules and captures of `verify`. The mock skips these, since compiling a schema loads ajv. */
export function verifyingDefects(contract: Contract): ContractProblem[] {
  const found = new ProblemCollector();
  const { match, matchHeaders, capture } = contract.verify;
  inspectRules(match, "either", found);
  inspectRules(matchHeaders, "header", found);
  for (const { path, at } of capture) inspectSelector("jsonPath", path, at, found);
  return [...found.problems, ...servingDefects(contract)];
}

/** Finds errors in the files that a contract uses, and warns of likely mistakes. */
export function lint(contract: Contract): ContractProblem[] {
  const found = new ProblemCollector();
  for (const condition of contractConditions(contract))
    unlessMissing(() => conditionKind(condition).lint?.(condition, found));
  for (const part of contractParts(contract)) unlessMissing(() => partKindOf(part).lint?.(part, found));
  if (!contract.hasResponse) found.warn(contract.at, "This contract has no response.");
  return found.problems;
}
