import { loadError, throwAll } from "../json/snippet.js";
import { getOrCreate, groupBy } from "../util/collections.js";
import { didYouMean } from "../util/wording.js";
import type { Contract } from "./contract.js";
export const FIRST_STATE = "Started";

export const isInFlow = ({ after, scenario }: Contract): boolean => after.length > 0 || scenario !== undefined;

/** Maps each contract that has `after` to its prerequisites, which are the contracts that its `after` names. */
export function findPrerequisites(contracts: readonly Contract[]): Map<Contract, Contract[]> {
  const dependents = contracts.filter(({ after }) => after.length > 0);
  const named = groupBy(dependents.length > 0 ? contracts : [], ({ description }) => description);
  return new Map(
    dependents.map((each) => [each, each.after.flatMap(({ description }) => named.get(description) ?? [])]),
  );
}

/**
 * Maps each contract of a flow to the least number of contracts that must be served before it. A contract whose
 * prerequisites form a cycle is left out.
 */
export function flowDepths(prerequisites: ReadonlyMap<Contract, readonly Contract[]>): Map<Contract, number> {
  const dependents = new Map<Contract, Contract[]>();
  for (const [dependent, own] of prerequisites)
    for (const prerequisite of own) getOrCreate(dependents, prerequisite, (): Contract[] => []).push(dependent);
  const depths = new Map([...dependents.keys()].filter((each) => !prerequisites.has(each)).map((first) => [first, 0]));
  for (const [prerequisite, depth] of depths)
    for (const dependent of dependents.get(prerequisite) ?? [])
      if (!depths.has(dependent)) depths.set(dependent, depth + 1);
  return depths;
}

function findCycle(start: Contract, prerequisites: ReadonlyMap<Contract, readonly Contract[]>): Contract[] {
  const visited = new Set<Contract>();
  let next = start;
  while (!visited.has(next)) {
    visited.add(next);
    next = prerequisites.get(next)?.[0] ?? next;
  }
  return [...[...visited].slice([...visited].indexOf(next)), next];
}

/** Throws if an `after` names no contract, or if contracts wait for each other in a cycle. */
export function checkFlows(contracts: readonly Contract[]): void {
  const prerequisites = findPrerequisites(contracts);
  if (prerequisites.size === 0) return;
  const known = new Set(contracts.map(({ description }) => description));
  const unknown = contracts.flatMap(({ after }) => after.filter(({ description }) => !known.has(description)));
  throwAll(
    unknown.map(({ description, at }) =>
      loadError(at.position(), `No contract has the description "${description}".${didYouMean(description, known)}`),
    ),
  );
  const depths = flowDepths(prerequisites);
  const stuck = [...prerequisites.keys()].find((dependent) => !depths.has(dependent));
  if (!stuck) return;
  const cycle = findCycle(stuck, prerequisites);
  const names = cycle.map(({ description }) => description).join(" after ");
  throw loadError(
    (cycle[0] ?? stuck).at.child("after").position(),
    `"after" goes in a circle, so none of these is ever due: ${names}.`,
  );
}
