import { printJson } from "../../json/print.js";
import type { Contract } from "../../model/contract.js";
import { FIRST_STATE, isInFlow } from "../../model/flow.js";
import type { ContractProblem } from "../../model/mismatch.js";
import type { Rule } from "../../model/rule.js";
import { contractConditions } from "../../model/walk.js";
import { findVerifyingDefects, lint } from "../../respond/inspect.js";
import { getOrCreate, groupBy } from "../../util/collections.js";
import type { MockEngine } from "../engine.js";
import type { RuleView, ScenarioView, WarningView } from "./api-types.js";

export function listRules(contract: Contract): RuleView[] {
  const views = (on: RuleView["on"], rules: readonly Rule[]): RuleView[] =>
    rules.map(({ path, schema }) => ({ on, path, rule: printJson(schema) }));
  const ofRequest = contractConditions(contract).flatMap(
    (condition) => ("rules" in condition && condition.rules) || [],
  );
  const { match, matchHeaders } = contract.verify;
  return [...views("request", ofRequest), ...views("header", matchHeaders), ...views("body", match)];
}

export const warningView = ({ message, position: { file, line } }: ContractProblem): WarningView => ({
  message,
  file,
  line,
});

const warnings = new WeakMap<Contract, WarningView[]>();

/** Computed when a contract is first shown, so that it does not slow down the mock's start. */
export const listWarnings = (contract: Contract): WarningView[] =>
  getOrCreate(warnings, contract, () => [...findVerifyingDefects(contract), ...lint(contract)].map(warningView));

/** Whether its flow lets a contract answer now, for at least some values of its variables. */
export function isDue(contract: Contract, { progress }: MockEngine): boolean | undefined {
  if (!isInFlow(contract)) return undefined;
  const { after } = contract;
  const isTriggered = after.length === 0 || after.some(({ description }) => progress.served.has(description));
  return isTriggered && progress.isInState(contract);
}

export function listScenarioViews({ router, progress }: MockEngine): ScenarioView[] {
  const steps = router.routes.flatMap(({ contract }) => contract.scenario ?? []);
  return Array.from(
    groupBy(steps, ({ name }) => name),
    ([name, own]) => {
      const named = own.flatMap(({ state, next }) => [state ?? [], next ?? []].flat());
      return { name, state: progress.stateOf(name), states: [...new Set([FIRST_STATE, ...named])] };
    },
  );
}
