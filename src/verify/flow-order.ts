// The steps that must run before this one because of `after` or a scenario.

import { depthsOf, FIRST_STATE, leadersOf } from "../model/flow.js";
import type { Contract } from "../model/model.js";
import { ensure, groupBy } from "../util/collections.js";
import type { Step } from "./step.js";
import { fileOf } from "./step.js";

export const waitedFor = (step: Step): Step[] => (step.previous ? [...step.leaders, step.previous] : step.leaders);

function leadsTo(from: Contract, to: Contract, leaders: ReadonlyMap<Contract, readonly Contract[]>): boolean {
  const reached = new Set([from]);
  for (const contract of reached) for (const leader of leaders.get(contract) ?? []) reached.add(leader);
  return reached.has(to);
}

/**
 * Sets each step's prerequisites from its `after`. A prerequisite that itself depends on the step is left out. So is
 * one that comes later in the same file, unless there is no other.
 */
function bindLeaders(steps: readonly Step[]): void {
  const leaders = leadersOf(steps.map(({ contract }) => contract));
  if (leaders.size === 0) return;
  const depths = depthsOf(leaders);
  const places = new Map(steps.map((step, index) => [step.contract, { step, index }]));
  for (const [index, step] of steps.entries()) {
    const isShallower = (leader: Contract): boolean => (depths.get(leader) ?? 0) < (depths.get(step.contract) ?? 0);
    const free = (leaders.get(step.contract) ?? [])
      .filter((leader) => isShallower(leader) || !leadsTo(leader, step.contract, leaders))
      .flatMap((leader) => places.get(leader) ?? []);
    const sooner = free.filter((leader) => leader.index < index || fileOf(leader.step) !== fileOf(step));
    step.leaders = (sooner.length > 0 ? sooner : free.slice(0, 1)).map((leader) => leader.step);
  }
}

/**
 * Orders the steps of a scenario as one walk through its states. In each state, the contracts that stay in the state
 * run first, and then one that leaves it. A step that the walk does not reach is skipped.
 */
function walkScenario(name: string, members: readonly Step[]): void {
  const stateOf = (step: Step): string | undefined => step.contract.scenario?.state;
  const nextOf = (step: Step): string | undefined => step.contract.scenario?.next;
  const left = new Set(members);
  let state = FIRST_STATE;
  let previous: Step | undefined;
  let mover: Step | undefined;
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
    if (mover && stateOf(step) !== undefined) step.leaders.push(mover);
    previous = step;
    if ((nextOf(step) ?? state) !== state) mover = step;
    state = nextOf(step) ?? state;
  }
  for (const step of left)
    step.skip = `one run through the scenario "${name}" does not come to the state "${stateOf(step)}"`;
}

export function bindFlows(steps: readonly Step[]): void {
  bindLeaders(steps);
  const members = steps.filter(
    ({ skip, contract: { scenario } }) => skip === undefined && (scenario?.state ?? scenario?.next) !== undefined,
  );
  for (const [name, group] of groupBy(members, ({ contract }) => contract.scenario?.name ?? ""))
    walkScenario(name, group);
}

/** Keeps the order of the steps, except that each step is delayed until its dependencies have run. */
export function deferred(steps: readonly Step[], follows: (step: Step) => readonly Step[]): Step[] {
  const ordered = new Set<Step>();
  const waiting = new Map<Step, Step[]>();
  for (const step of steps) {
    const pending = [step];
    for (const next of pending) {
      const missing = follows(next).find((each) => !ordered.has(each));
      if (missing) {
        ensure(waiting, missing, (): Step[] => []).push(next);
        continue;
      }
      ordered.add(next);
      pending.push(...(waiting.get(next) ?? []));
    }
  }
  // Any steps that remain depend on each other in a cycle, through variables, scenarios and `after`. They come last.
  return [...new Set([...ordered, ...steps])];
}
