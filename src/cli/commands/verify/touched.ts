import { writeContract } from "../../../formats/moco/write.js";
import { printJson } from "../../../json/print.js";
import { fromPlain } from "../../../json/value.js";
import { usedFilesOf, versionOf } from "../../../server/watch-files.js";
import { groupBy } from "../../../util/collections.js";
import { waitedFor } from "../../../verify/flow-order.js";
import { narrowed, type Plan } from "../../../verify/plan.js";
import type { Step } from "../../../verify/step.js";
import type { Planned } from "./job.js";

const sourcesOf = (step: Step): Step[] => [...step.from.values(), ...waitedFor(step)];

/** Returns a key for each step that changes whenever the step's request or result could change. */
export function fingerprints({ suite, plan }: Planned): Map<Step, string> {
  const fingerprint = (step: Step): string => {
    const { contract, usage, skip } = step;
    const examples = [...usage.needs, ...usage.likes].map((name) => suite.examples.value(name, contract));
    const sources = sourcesOf(step).map((source) => source.contract.description);
    const files = usedFilesOf([contract]).map(versionOf);
    return printJson(
      fromPlain([contract.at.source.name, writeContract(contract), examples, sources, files, skip ?? ""]),
    );
  };
  // A flow may have the same contract twice, so equal keys are numbered.
  const alike = groupBy(plan.steps, fingerprint);
  return new Map([...alike].flatMap(([key, steps]) => steps.map((step, index) => [step, `${index} ${key}`])));
}

/** Returns a plan with the edited steps, the steps that depend on them, and everything that these need to run first. */
export function touchedBy(plan: Plan, isEdited: (step: Step) => boolean): Plan {
  const touched = new Set<Step>();
  for (const step of plan.steps)
    if (isEdited(step) || sourcesOf(step).some((source) => touched.has(source))) touched.add(step);
  for (const step of touched) for (const source of sourcesOf(step)) touched.add(source);
  return narrowed(plan, touched);
}
