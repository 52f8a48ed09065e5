import { isUserWritten, unknownDescription } from "../load/container.js";
import { maskAddresses } from "../load/sources/git.js";
import type { RunPlan } from "../run/plan.js";
import type { PlanStep } from "../run/step.js";
import { groupBy } from "../util/collections.js";
import { NotVerifiedError } from "../util/errors.js";
import { AssertionSession } from "../verify/assertion-session.js";
import { messageSkipReason } from "../verify/message-source.js";
import { type AssertOptions, contractsFor, resolveOptions } from "./assert-contract.js";
import type { ContractTest, ContractTests } from "./contract-test.js";
import { type RegistryOptions, registryTests, type TestLister } from "./registry-tests.js";

export interface ContractTestsOptions extends AssertOptions, RegistryOptions {}

/** The time that a test with varied requests may take beyond that of one request. */
const VARIED_TEST_MS = 600_000;

const byDescription = (plan: RunPlan): Map<string, PlanStep[]> =>
  groupBy(plan.steps, ({ contract }) => contract.description);

const extraMsOf = ({ contract: { verify } }: PlanStep): number =>
  (verify.retry?.withinMs ?? 0) + (verify.timeoutMs ?? 0);

/** With `options`, a message that they give no way to get is skipped too. */
export const testsIn = (plan: RunPlan, options?: Pick<AssertOptions, "messages" | "messageUrl">): ContractTest[] =>
  Array.from(byDescription(plan), ([description, steps]) => {
    const reasons = steps.map(({ skip, contract }) => skip ?? (options && messageSkipReason(contract, options)));
    return {
      description,
      skip: reasons.includes(undefined) ? undefined : reasons[0],
      extraMs: steps.reduce((sum, step) => sum + extraMsOf(step), 0) || undefined,
    };
  });

export const contractTests = (options: ContractTestsOptions = {}): ContractTests => listContractTests(options, false);

function testsOfSession(
  session: AssertionSession,
  options: AssertOptions,
  resolved: AssertOptions,
  canSkipLate: boolean,
): ContractTests {
  const plain = testsIn(session.plan, canSkipLate ? undefined : resolved);
  const steps = byDescription(session.plan);
  const hasRequest = (description: string): boolean =>
    steps.get(description)?.some(({ contract }) => !contract.message) ?? false;
  // The varied requests come after all the examples, so that what they write cannot make another test fail.
  const varied = new Map(
    plain
      .filter(({ skip, description }) => resolved.vary && skip === undefined && hasRequest(description))
      .map(({ description }) => [`${description}, with varied requests`, description]),
  );
  const tests = [
    ...plain,
    ...Array.from(varied.keys(), (description) => ({ description, skip: undefined, extraMs: VARIED_TEST_MS })),
  ];
  return {
    tests,
    async assert(description) {
      const found = steps.get(varied.get(description) ?? description);
      if (!found) throw unknownDescription(description, steps.keys());
      // The options are resolved again, because the provider is often configured in a hook that runs after the tests
      // are listed.
      const current = resolveOptions(options);
      return varied.has(description)
        ? session.assertVaried(found, current).then(() => ({}))
        : session.assert(found, current);
    },
  };
}

/** A runner that `canSkipLate` lets a running test skip itself, so `messages` may still be configured in a hook. */
export function listContractTests(options: ContractTestsOptions, canSkipLate: boolean): ContractTests {
  const resolved: ContractTestsOptions = resolveOptions(options);
  const testsOf: TestLister = (all, chosen) =>
    testsOfSession(new AssertionSession(all, chosen, resolved), options, resolved, canSkipLate);
  // A call that names its own contracts gets those, even if the configuration names the provider in a registry.
  const { providerName } = options.contracts === undefined ? resolved : options;
  const all = providerName === undefined ? contractsFor(resolved) : [];
  const listed =
    providerName === undefined
      ? testsOf(all, all.filter(isUserWritten))
      : registryTests(resolved, providerName, testsOf, canSkipLate);
  if (listed.tests.some(({ skip }) => skip === undefined)) return listed;
  const place =
    providerName === undefined
      ? `in ${maskAddresses(String(resolved.contracts ?? "contracts"))}`
      : `for ${providerName} in the registry`;
  throw new NotVerifiedError(`There is no contract to verify ${place}.`);
}
