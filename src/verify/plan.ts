import { ensure, groupBy, listOf } from "../util/collections.js";
import { bindFlows, deferred, waitedFor } from "./flow-order.js";
import type { Step } from "./step.js";
import { fileOf } from "./step.js";

export interface Plan {
  /** The steps in the order in which they run. */
  steps: Step[];
  /** The same steps, in groups that do not depend on each other and so can run at the same time. */
  groups: Step[][];
}

/**
 * Decides which step captures each variable that a step uses. That is the latest earlier capture in the same file, or
 * else under the same description, or else in any file. If there is none, it is a capture in a later file.
 */
function bindVariables(steps: readonly Step[]): void {
  const capturesOf = (step: Step): string[] => (step.skip === undefined ? step.usage.captures : []);
  const lastInFile = new Map<string, Map<string, Step>>();
  for (const step of steps)
    for (const name of capturesOf(step))
      ensure(lastInFile, name, () => new Map<string, Step>()).set(fileOf(step), step);
  const latest = new Map<string, Step>();
  for (const step of steps) {
    const scopes = [`file ${fileOf(step)}`, `description ${step.contract.description}`, "run"];
    for (const name of step.skip === undefined ? [...step.usage.needs, ...step.usage.likes] : []) {
      let source = scopes.map((scope) => latest.get(`${scope}\n${name}`)).find(Boolean);
      for (const [file, other] of source ? [] : (lastInFile.get(name) ?? [])) {
        if (file === fileOf(step)) continue;
        source = other;
        break;
      }
      if (source) step.from.set(name, source);
    }
    for (const name of capturesOf(step)) for (const scope of scopes) latest.set(`${scope}\n${name}`, step);
  }
}

/**
 * Orders the steps so that each file runs as a whole, after the files that it depends on. Files that depend on each
 * other are interleaved.
 */
function inOrder(steps: readonly Step[], namesakes: Map<Step, Step>): Step[] {
  const files = groupBy(steps, fileOf);
  const before = (step: Step): Step[] => [...step.from.values(), ...waitedFor(step), ...listOf(namesakes.get(step))];
  const ordered = new Set<Step>();
  const entered = new Set<Step | string>();
  const next = new Map<string, number>();
  const addUpTo = (target: Step): void => {
    const file = fileOf(target);
    const siblings = files.get(fileOf(target)) ?? [];
    while (!ordered.has(target)) {
      const step = siblings[next.get(file) ?? 0] as Step;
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
    for (const earlier of siblings.flatMap(before)) addFile(fileOf(earlier));
    addUpTo(siblings.at(-1) as Step);
  };
  for (const file of files.keys()) addFile(file);
  return [...ordered];
}

function grouped(steps: readonly Step[], namesakes: Map<Step, Step>): Step[][] {
  const parents = new Map<string, string>();
  const rootOf = (file: string): string => {
    let root = file;
    for (let parent = parents.get(root); parent !== undefined; parent = parents.get(root)) root = parent;
    if (root !== file) parents.set(file, root);
    return root;
  };
  for (const step of steps) {
    for (const other of [...step.from.values(), ...waitedFor(step), namesakes.get(step) ?? step]) {
      const own = rootOf(fileOf(step));
      const theirs = rootOf(fileOf(other));
      if (own !== theirs) parents.set(own, theirs);
    }
  }
  return [...groupBy(steps, (step) => rootOf(fileOf(step))).values()];
}

export function planRun(written: readonly Step[]): Plan {
  bindFlows(written);
  const steps = deferred(written, (step) => waitedFor(step).filter((each) => fileOf(each) === fileOf(step)));
  bindVariables(steps);
  const namesakes = new Map<Step, Step>();
  const last = new Map<string, Step>();
  for (const step of steps.filter(({ contract, skip }) => contract.named && skip === undefined)) {
    const earlier = last.get(step.contract.description);
    if (earlier) namesakes.set(step, earlier);
    last.set(step.contract.description, step);
  }
  const byFile = inOrder(steps, namesakes);
  // If contracts depend on each other in a cycle, the one that runs first cannot use what the other captures.
  const seen = new Set<Step>();
  for (const step of byFile) {
    for (const [name, source] of step.from) if (!seen.has(source)) step.from.delete(name);
    seen.add(step);
  }
  const ordered = deferred(byFile, (step) => [...waitedFor(step), ...step.from.values()]);
  return { steps: ordered, groups: grouped(ordered, namesakes) };
}

/** Returns a plan with only the kept steps. They no longer take variables from the steps that were removed. */
export function narrowed(plan: Plan, kept: ReadonlySet<Step>): Plan {
  for (const step of kept) for (const [name, source] of step.from) if (!kept.has(source)) step.from.delete(name);
  const groups = plan.groups.map((group) => group.filter((step) => kept.has(step)));
  return { steps: plan.steps.filter((step) => kept.has(step)), groups: groups.filter((group) => group.length > 0) };
}

/**
 * Returns shard `index` of `count`, counted from 1. Groups are dealt out largest first, each to the shard with the
 * fewest steps.
 */
export function shardOf(plan: Plan, index: number, count: number): Plan {
  const loads = Array.from({ length: Math.min(count, plan.groups.length) }, () => 0);
  const mine = new Set<Step[]>();
  for (const group of plan.groups.toSorted((a, b) => b.length - a.length)) {
    const emptiest = loads.indexOf(Math.min(...loads));
    loads[emptiest] = (loads[emptiest] ?? 0) + group.length;
    if (emptiest === index - 1) mine.add(group);
  }
  return narrowed(plan, new Set([...mine].flat()));
}
