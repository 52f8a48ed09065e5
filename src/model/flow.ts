import { loadError, throwAll } from "../json/snippet.js";
import { ensure, groupBy } from "../util/collections.js";
import { didYouMean } from "../util/spelling.js";
import type { Contract } from "./model.js";
export const FIRST_STATE = "Started";

export const isInFlow = ({ after, scenario }: Contract): boolean => after.length > 0 || scenario !== undefined;

/** Maps each contract that has `after` to its prerequisites, which are the contracts that its `after` names. */
export function leadersOf(contracts: readonly Contract[]): Map<Contract, Contract[]> {
  const followers = contracts.filter(({ after }) => after.length > 0);
  const named = groupBy(followers.length > 0 ? contracts : [], ({ description }) => description);
  return new Map(
    followers.map((each) => [each, each.after.flatMap(({ description }) => named.get(description) ?? [])]),
  );
}

/**
 * Maps each contract of a flow to the least number of contracts that must be served before it. A contract whose
 * prerequisites form a cycle is left out.
 */
export function depthsOf(leaders: ReadonlyMap<Contract, readonly Contract[]>): Map<Contract, number> {
  const followers = new Map<Contract, Contract[]>();
  for (const [follower, its] of leaders)
    for (const leader of its) ensure(followers, leader, (): Contract[] => []).push(follower);
  const depths = new Map([...followers.keys()].filter((each) => !leaders.has(each)).map((first) => [first, 0]));
  for (const [leader, depth] of depths)
    for (const follower of followers.get(leader) ?? []) if (!depths.has(follower)) depths.set(follower, depth + 1);
  return depths;
}

function circleFrom(start: Contract, leaders: ReadonlyMap<Contract, readonly Contract[]>): Contract[] {
  const way = new Set<Contract>();
  let next = start;
  while (!way.has(next)) {
    way.add(next);
    next = leaders.get(next)?.[0] ?? next;
  }
  return [...[...way].slice([...way].indexOf(next)), next];
}

/** Throws if an `after` names no contract, or if contracts wait for each other in a cycle. */
export function checkFlows(contracts: readonly Contract[]): void {
  const leaders = leadersOf(contracts);
  if (leaders.size === 0) return;
  const known = new Set(contracts.map(({ description }) => description));
  const unknown = contracts.flatMap(({ after }) => after.filter(({ description }) => !known.has(description)));
  throwAll(
    unknown.map(({ description, at }) =>
      loadError(at.position(), `No contract has the description "${description}".${didYouMean(description, known)}`),
    ),
  );
  const depths = depthsOf(leaders);
  const stuck = [...leaders.keys()].find((follower) => !depths.has(follower));
  if (!stuck) return;
  const circle = circleFrom(stuck, leaders);
  const names = circle.map(({ description }) => description).join(" after ");
  throw loadError(
    (circle[0] ?? stuck).at.child("after").position(),
    `"after" goes in a circle, so none of these is ever due: ${names}.`,
  );
}
