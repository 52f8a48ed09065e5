import { writeContract } from "../../../formats/moco/write.js";
import { printJson } from "../../../json/print.js";
import { fromPlain } from "../../../json/value.js";
import { flowDependencies } from "../../../run/flow-order.js";
import { filterPlan, type RunPlan } from "../../../run/plan.js";
import type { PlanStep } from "../../../run/step.js";
import { bodyFilePaths, fileVersion } from "../../../server/watch.js";
import { groupBy } from "../../../util/collections.js";
import type { PlannedRun } from "./job.js";

const dependenciesOf = (step: PlanStep): PlanStep[] => [...step.variableSources.values(), ...flowDependencies(step)];

/** Returns a key for each step that changes whenever the step's request or result could change. */
export function fingerprints({ suite, plan }: PlannedRun): Map<PlanStep, string> {
  const fingerprint = (step: PlanStep): string => {
    const { contract, usage, skip } = step;
    const examples = [...usage.required, ...usage.optional].map((name) => suite.examples.value(name, contract));
    const sources = dependenciesOf(step).map((source) => source.contract.description);
    const files = bodyFilePaths([contract]).map(fileVersion);
    return printJson(
      fromPlain([contract.at.source.name, writeContract(contract), examples, sources, files, skip ?? ""]),
    );
  };
  // A flow may have the same contract twice, so equal keys are numbered.
  const alike = groupBy(plan.steps, fingerprint);
  return new Map([...alike].flatMap(([key, steps]) => steps.map((step, index) => [step, `${index} ${key}`])));
}

/** Returns a plan with the edited steps, the steps that depend on them, and everything that these need to run first. */
export function affectedSteps(plan: RunPlan, isEdited: (step: PlanStep) => boolean): RunPlan {
  const affected = new Set<PlanStep>();
  for (const step of plan.steps)
    if (isEdited(step) || dependenciesOf(step).some((source) => affected.has(source))) affected.add(step);
  for (const step of affected) for (const source of dependenciesOf(step)) affected.add(source);
  return filterPlan(plan, affected);
}
