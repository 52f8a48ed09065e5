import type { RunPlan } from "../run/plan.js";
import type { PlanStep } from "../run/step.js";
import { forEachConcurrently } from "../util/concurrency.js";
import type { ContractResult } from "./result.js";
import type { Verifier } from "./verifier.js";

export interface RunPlanOptions {
  concurrency?: number;
  /** Stop after the first failure. */
  bail?: boolean;
  /** A failure of an earlier plan, which counts for `bail`. */
  failed?: ContractResult;
  onResult?(result: ContractResult): void;
}

/** Calls `work` for each step in order. With a concurrency above 1, groups of steps that are independent overlap. */
export const forEachStep = (
  plan: RunPlan,
  concurrency: number,
  work: (step: PlanStep) => Promise<void>,
): Promise<void> =>
  forEachConcurrently(concurrency > 1 ? plan.groups : [plan.steps], concurrency, async (group) => {
    for (const step of group) await work(step);
  });

/** Verifies all steps. The results are in the order of the plan, however many groups run at the same time. */
export async function runPlan(
  verifier: Verifier,
  plan: RunPlan,
  { concurrency = 1, bail, failed: earlier, onResult }: RunPlanOptions,
): Promise<ContractResult[]> {
  let failed = earlier;
  await forEachStep(plan, concurrency, async (step) => {
    if (bail && failed) step.skip ??= `not run, since ${failed.contract.description} failed`;
    const result = await verifier.verify(step);
    if (result.status === "failed") failed ??= result;
    onResult?.(result);
  });
  return plan.steps.flatMap((step) => verifier.results.get(step) ?? []);
}
