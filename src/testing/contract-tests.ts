import { isUserWritten, unknownDescription } from "../load/container.js";
import { maskAddresses } from "../load/sources/git.js";
import type { RunPlan } from "../run/plan.js";
import type { PlanStep } from "../run/step.js";
import { groupBy } from "../util/collections.js";
import { NotVerifiedError } from "../util/errors.js";
import { AssertionSession, type VariableValues } from "../verify/assertion-session.js";
import { type AssertOptions, contractsFor, resolveOptions } from "./assert-contract.js";

export interface ContractTest {
  description: string;
  /** Why the contract is not verified, if that is known before it runs. */
  skip?: string;
  /** @internal The milliseconds that the contract's own `retry` and `timeout` may add to the test. */
  extraMs?: number;
}

/** The contracts as tests for any runner. They share their captured variables. */
export interface ContractTests {
  /** One test for each description, in the order in which they must run. */
  readonly tests: readonly ContractTest[];
  /** Verifies one description. It first runs the contracts that capture its variables, if they have not run yet. */
  assert(description: string): Promise<VariableValues>;
}

const byDescription = (plan: RunPlan): Map<string, PlanStep[]> =>
  groupBy(plan.steps, ({ contract }) => contract.description);

const extraMsOf = ({ contract: { verify } }: PlanStep): number =>
  (verify.retry?.withinMs ?? 0) + (verify.timeoutMs ?? 0);

export const testsIn = (plan: RunPlan): ContractTest[] =>
  Array.from(byDescription(plan), ([description, steps]) => ({
    description,
    skip: steps.every(({ skip }) => skip !== undefined) ? steps[0]?.skip : undefined,
    extraMs: steps.reduce((sum, step) => sum + extraMsOf(step), 0) || undefined,
  }));

export function contractTests(options: AssertOptions = {}): ContractTests {
  const resolved = resolveOptions(options);
  const all = contractsFor(resolved);
  const session = new AssertionSession(all, all.filter(isUserWritten), resolved);
  const tests = testsIn(session.plan);
  const steps = byDescription(session.plan);
  if (tests.every(({ skip }) => skip !== undefined))
    throw new NotVerifiedError(
      `There is no contract to verify in ${maskAddresses(String(resolved.contracts ?? "contracts"))}.`,
    );
  return {
    tests,
    async assert(description) {
      const found = steps.get(description);
      if (!found) throw unknownDescription(description, steps.keys());
      // The options are resolved again, because the provider is often configured in a hook that runs after the tests
      // are listed.
      return session.assert(found, resolveOptions(options));
    },
  };
}
