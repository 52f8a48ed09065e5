import { getOrCreate, groupBy, toArray } from "../util/collections.js";
import { flowDependencies, linkFlows, sortAfterDependencies } from "./flow-order.js";
import type { PlanStep } from "./step.js";
import { stepFile } from "./step.js";

export interface RunPlan {
  /** The steps in the order in which they run. */
  steps: PlanStep[];
  /** The same steps, in groups that do not depend on each other and so can run at the same time. */
  groups: PlanStep[][];
}

/**
 * Decides which step captures each variable that a step uses. That is the latest earlier capture in the same file, or
 * else under the same description, or else in any file. If there is none, it is a capture in a later file.
 */
function linkVariables(steps: readonly PlanStep[]): void {
  const capturesOf = (step: PlanStep): string[] => (step.skip === undefined ? step.usage.captures : []);
  const lastInFile = new Map<string, Map<string, PlanStep>>();
  for (const step of steps)
    for (const name of capturesOf(step))
      getOrCreate(lastInFile, name, () => new Map<string, PlanStep>()).set(stepFile(step), step);
  const latest = new Map<string, PlanStep>();
  for (const step of steps) {
    const scopes = [`file ${stepFile(step)}`, `description ${step.contract.description}`, "run"];
    for (const name of step.skip === undefined ? [...step.usage.required, ...step.usage.optional] : []) {
      let source = scopes.map((scope) => latest.get(`${scope}\n${name}`)).find(Boolean);
      for (const [file, other] of source ? [] : (lastInFile.get(name) ?? [])) {
        if (file === stepFile(step)) continue;
        source = other;
        break;
      }
      if (source) step.variableSources.set(name, source);
    }
    for (const name of capturesOf(step)) for (const scope of scopes) latest.set(`${scope}\n${name}`, step);
  }
}

/** Runs each file as a whole, after the files that it depends on. Files that need each other are interleaved. */
function orderByFile(steps: readonly PlanStep[], sameDescription: Map<PlanStep, PlanStep>): PlanStep[] {
  const files = groupBy(steps, stepFile);
  const before = (step: PlanStep): PlanStep[] => [
    ...step.variableSources.values(),
    ...flowDependencies(step),
    ...toArray(sameDescription.get(step)),
  ];
  const ordered = new Set<PlanStep>();
  const entered = new Set<PlanStep | string>();
  const next = new Map<string, number>();
  const addUpTo = (target: PlanStep): void => {
    const file = stepFile(target);
    const siblings = files.get(stepFile(target)) ?? [];
    while (!ordered.has(target)) {
      const step = siblings[next.get(file) ?? 0] as PlanStep;
      if (entered.has(step)) return;
      entered.add(step);
      for (const earlier of before(step)) addUpTo(earlier);
      ordered.add(step);
      next.set(file, (next.get(file) ?? 0) + 1);
    }
  };
  const addFile = (file: string): void => {
    if (entered.has(file)) return;
    entered.add(file);
    const siblings = files.get(file) ?? [];
    for (const earlier of siblings.flatMap(before)) addFile(stepFile(earlier));
    addUpTo(siblings.at(-1) as PlanStep);
  };
  for (const file of files.keys()) addFile(file);
  return [...ordered];
}

function groupIndependentSteps(steps: readonly PlanStep[], sameDescription: Map<PlanStep, PlanStep>): PlanStep[][] {
  const parents = new Map<string, string>();
  const rootOf = (file: string): string => {
    let root = file;
    for (let parent = parents.get(root); parent !== undefined; parent = parents.get(root)) root = parent;
    if (root !== file) parents.set(file, root);
    return root;
  };
  for (const step of steps) {
    for (const other of [
      ...step.variableSources.values(),
      ...flowDependencies(step),
      sameDescription.get(step) ?? step,
    ]) {
      const own = rootOf(stepFile(step));
      const theirs = rootOf(stepFile(other));
      if (own !== theirs) parents.set(own, theirs);
    }
  }
  return [...groupBy(steps, (step) => rootOf(stepFile(step))).values()];
}

export function planRun(written: readonly PlanStep[]): RunPlan {
  linkFlows(written);
  const steps = sortAfterDependencies(written, (step) =>
    flowDependencies(step).filter((each) => stepFile(each) === stepFile(step)),
  );
  linkVariables(steps);
  const sameDescription = new Map<PlanStep, PlanStep>();
  const last = new Map<string, PlanStep>();
  for (const step of steps.filter(({ contract, skip }) => contract.named && skip === undefined)) {
    const earlier = last.get(step.contract.description);
    if (earlier) sameDescription.set(step, earlier);
    last.set(step.contract.description, step);
  }
  const byFile = orderByFile(steps, sameDescription);
  // If contracts depend on each other in a cycle, the one that runs first cannot use what the other captures.
  const seen = new Set<PlanStep>();
  for (const step of byFile) {
    for (const [name, source] of step.variableSources) if (!seen.has(source)) step.variableSources.delete(name);
    seen.add(step);
  }
  const ordered = sortAfterDependencies(byFile, (step) => [
    ...flowDependencies(step),
    ...step.variableSources.values(),
  ]);
  return { steps: ordered, groups: groupIndependentSteps(ordered, sameDescription) };
}

/** Returns a plan with only the kept steps. They no longer take variables from the steps that were removed. */
export function filterPlan(plan: RunPlan, kept: ReadonlySet<PlanStep>): RunPlan {
  for (const step of kept)
    for (const [name, source] of step.variableSources) if (!kept.has(source)) step.variableSources.delete(name);
  const groups = plan.groups.map((group) => group.filter((step) => kept.has(step)));
  return { steps: plan.steps.filter((step) => kept.has(step)), groups: groups.filter((group) => group.length > 0) };
}

/** Returns shard `index` of `count`, from 1. Each group, largest first, goes to the shard with the fewest steps. */
export function selectShard(plan: RunPlan, index: number, count: number): RunPlan {
  const loads = Array.from({ length: Math.min(count, plan.groups.length) }, () => 0);
  const mine = new Set<PlanStep[]>();
  for (const group of plan.groups.toSorted((a, b) => b.length - a.length)) {
    const emptiest = loads.indexOf(Math.min(...loads));
    loads[emptiest] = (loads[emptiest] ?? 0) + group.length;
    if (emptiest === index - 1) mine.add(group);
  }
  return filterPlan(plan, new Set([...mine].flat()));
}
