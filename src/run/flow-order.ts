// The steps that must run before this one because of `after` or a scenario.

import type { Contract } from "../model/contract.js";
import { FIRST_STATE, findPrerequisites, flowDepths } from "../model/flow.js";
import { getOrCreate, groupBy } from "../util/collections.js";
import type { PlanStep } from "./step.js";
import { stepFile } from "./step.js";

export const flowDependencies = (step: PlanStep): PlanStep[] =>
  step.previous ? [...step.prerequisites, step.previous] : step.prerequisites;

function dependsOn(from: Contract, to: Contract, prerequisites: ReadonlyMap<Contract, readonly Contract[]>): boolean {
  const reached = new Set([from]);
  for (const contract of reached)
    for (const prerequisite of prerequisites.get(contract) ?? []) reached.add(prerequisite);
  return reached.has(to);
}

/**
 * Sets each step's prerequisites from its `after`. A prerequisite that itself depends on the step is left out. So is
 * one that comes later in the same file, unless there is no other.
 */
function linkPrerequisites(steps: readonly PlanStep[]): void {
  const prerequisites = findPrerequisites(steps.map(({ contract }) => contract));
  if (prerequisites.size === 0) return;
  const depths = flowDepths(prerequisites);
  const places = new Map(steps.map((step, index) => [step.contract, { step, index }]));
  for (const [index, step] of steps.entries()) {
    const isShallower = (prerequisite: Contract): boolean =>
      (depths.get(prerequisite) ?? 0) < (depths.get(step.contract) ?? 0);
    const free = (prerequisites.get(step.contract) ?? [])
      .filter((prerequisite) => isShallower(prerequisite) || !dependsOn(prerequisite, step.contract, prerequisites))
      .flatMap((prerequisite) => places.get(prerequisite) ?? []);
    const earlier = free.filter(
      (prerequisite) => prerequisite.index < index || stepFile(prerequisite.step) !== stepFile(step),
    );
    step.prerequisites = (earlier.length > 0 ? earlier : free.slice(0, 1)).map((prerequisite) => prerequisite.step);
  }
}

/**
 * Orders the steps of a scenario as one walk through its states. In each state, the contracts that stay in the state
 * run first, and then one that leaves it. A step that the walk does not reach is skipped.
 */
function linkScenario(name: string, members: readonly PlanStep[]): void {
  const stateOf = (step: PlanStep): string | undefined => step.contract.scenario?.state;
  const nextOf = (step: PlanStep): string | undefined => step.contract.scenario?.next;
  const left = new Set(members);
  let state = FIRST_STATE;
  let previous: PlanStep | undefined;
  let lastTransition: PlanStep | undefined;
  for (;;) {
    const possible = [...left].filter((step) => (stateOf(step) ?? state) === state);
    const step =
      possible.find((each) => stateOf(each) === state && (nextOf(each) ?? state) === state) ??
      possible.find((each) => [...left].some((other) => other !== each && stateOf(other) === nextOf(each))) ??
      possible.find((each) => stateOf(each) === state) ??
      possible[0];
    if (!step) break;
    left.delete(step);
    step.previous = previous;
    if (lastTransition && stateOf(step) !== undefined) step.prerequisites.push(lastTransition);
    previous = step;
    if ((nextOf(step) ?? state) !== state) lastTransition = step;
    state = nextOf(step) ?? state;
  }
  for (const step of left)
    step.skip = `one run through the scenario "${name}" does not come to the state "${stateOf(step)}"`;
}

export function linkFlows(steps: readonly PlanStep[]): void {
  linkPrerequisites(steps);
  const members = steps.filter(
    ({ skip, contract: { scenario } }) => skip === undefined && (scenario?.state ?? scenario?.next) !== undefined,
  );
  for (const [name, group] of groupBy(members, ({ contract }) => contract.scenario?.name ?? ""))
    linkScenario(name, group);
}

/** Keeps the order of the steps, except that each step is delayed until its dependencies have run. */
export function sortAfterDependencies(
  steps: readonly PlanStep[],
  dependencies: (step: PlanStep) => readonly PlanStep[],
): PlanStep[] {
  const ordered = new Set<PlanStep>();
  const waiting = new Map<PlanStep, PlanStep[]>();
  for (const step of steps) {
    const pending = [step];
    for (const next of pending) {
      const missing = dependencies(next).find((each) => !ordered.has(each));
      if (missing) {
        getOrCreate(waiting, missing, (): PlanStep[] => []).push(next);
        continue;
      }
      ordered.add(next);
      pending.push(...(waiting.get(next) ?? []));
    }
  }
  // Any steps that remain depend on each other in a cycle, through variables, scenarios and `after`. They come last.
  return [...new Set([...ordered, ...steps])];
}
