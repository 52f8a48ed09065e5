import type { RunPlan } from "../run/plan.js";
import type { PlanStep } from "../run/step.js";
import type { ContractResult } from "./result.js";
import type { Verifier } from "./verifier.js";

export interface RunPlanOptions {
  concurrency?: number;
  /** Stop after the first failure. */
  bail?: boolean;
  onResult?(result: ContractResult): void;
}

/** Verifies all steps. The results are in the order of the plan, however many groups run at the same time. */
export async function runPlan(
  verifier: Verifier,
  plan: RunPlan,
  { concurrency = 1, bail, onResult }: RunPlanOptions,
): Promise<ContractResult[]> {
  const waiting = (concurrency > 1 ? plan.groups : [plan.steps]).values();
  let failed: ContractResult | undefined;
  const runStep = async (step: PlanStep): Promise<void> => {
    if (bail && failed) step.skip ??= `not run, since ${failed.contract.description} failed`;
    const result = await verifier.verify(step);
    if (result.status === "failed") failed ??= result;
    onResult?.(result);
  };
  const work = async (): Promise<void> => {
    for (const group of waiting) for (const step of group) await runStep(step);
  };
  await Promise.all(Array.from({ length: Math.min(concurrency, plan.groups.length) }, work));
  return plan.steps.flatMap((step) => verifier.results.get(step) ?? []);
}
