import type { Contract } from "../model/model.js";
import type { Usage } from "./usage.js";

/** One contract in a run, with the steps that it depends on. */
export interface Step {
  contract: Contract;
  usage: Usage;
  /** For each variable that it uses, the step that captures the variable. */
  from: Map<string, Step>;
  /** The steps that it runs after. It is blocked unless one of them has passed. */
  leaders: Step[];
  /** The step before it in its scenario. */
  previous?: Step;
  /** Why the contract is skipped, if it is. */
  skip: string | undefined;
}

export const fileOf = ({ contract }: Step): string => contract.at.source.name;

/**
 * Returns the variables that both steps send and that the prerequisite does not capture. Both must send the same
 * values.
 */
export function sharedNames({ usage: leader }: Step, { usage: follower }: Step): string[] {
  const sent = [...leader.needs, ...leader.likes].filter((name) => !leader.captures.includes(name));
  return [...follower.needs, ...follower.likes].filter((name) => sent.includes(name));
}
