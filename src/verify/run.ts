import type { Plan } from "./plan.js";
import type { Result } from "./result.js";
import type { Step } from "./step.js";
import type { Verifier } from "./verifier.js";

export interface Pace {
  concurrency?: number;
  /** Stop after the first failure. */
  bail?: boolean;
  onResult?(result: Result): void;
}

/** Verifies all steps. The results are in the order of the plan, however many groups run at the same time. */
export async function runPlan(
  verifier: Verifier,
  plan: Plan,
  { concurrency = 1, bail, onResult }: Pace,
): Promise<Result[]> {
  const waiting = (concurrency > 1 ? plan.groups : [plan.steps]).values();
  let failed: Result | undefined;
  const runStep = async (step: Step): Promise<void> => {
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
