import type { Contract } from "../model/contract.js";
import type { VariableUsage } from "./variable-usage.js";

/** One contract in a run, with the steps that it depends on. */
export interface PlanStep {
  contract: Contract;
  usage: VariableUsage;
  /** For each variable that it uses, the step that captures the variable. */
  variableSources: Map<string, PlanStep>;
  /** The steps that it runs after. It is blocked unless one of them has passed. */
  prerequisites: PlanStep[];
  /** The step before it in its scenario. */
  previous?: PlanStep;
  /** Why the contract is skipped, if it is. */
  skip: string | undefined;
}

export const stepFile = ({ contract }: PlanStep): string => contract.at.source.name;

/** Returns the variables that both steps must send with the same values, apart from captured ones. */
export function sharedVariables({ usage: prerequisite }: PlanStep, { usage: dependent }: PlanStep): string[] {
  const sent = [...prerequisite.required, ...prerequisite.optional].filter(
    (name) => !prerequisite.captures.includes(name),
  );
  return [...dependent.required, ...dependent.optional].filter((name) => sent.includes(name));
}
