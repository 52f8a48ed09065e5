import type { Contract } from "../model/model.js";
import type { Usage } from "./usage.js";

/** A contract in a run, and the contracts that it depends on. */
export interface Step {
  contract: Contract;
  usage: Usage;
  /** Those whose captures it uses, by variable. */
  from: Map<string, Step>;
  /** Those that it runs after. It is blocked unless one of them has passed. */
  leaders: Step[];
  /** The one before it in its scenario. */
  previous?: Step;
  /** Why it is not sent at all. */
  skip: string | undefined;
}

export const fileOf = ({ contract }: Step): string => contract.at.source.name;

/** The variables that both steps are sent with, and that the leader does not capture anew. */
export function sharedNames({ usage: leader }: Step, { usage: follower }: Step): string[] {
  const sent = [...leader.needs, ...leader.likes].filter((name) => !leader.captures.includes(name));
  return [...follower.needs, ...follower.likes].filter((name) => sent.includes(name));
}
