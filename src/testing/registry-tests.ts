import { unknownDescription } from "../load/container.js";
import type { Contract } from "../model/contract.js";
import { type ConsumerSet, loadConsumerSets, withoutRepeats } from "../registry/consumer-sets.js";
import { Registry } from "../registry/registry.js";
import { type BranchOptions, selectVersions } from "../registry/selection.js";
import { workingBranch } from "../registry/working-version.js";
import { ContractSuite } from "../run/contract-suite.js";
import { groupBy } from "../util/collections.js";
import { MocozError, NotVerifiedError, UsageError } from "../util/errors.js";
import type { VerifyOptions } from "../verify/options.js";
import type { ContractTests } from "./contract-test.js";

export interface RegistryOptions extends BranchOptions {
  /** A folder or `git+URL`. With `providerName`, the contracts come from there. The default is MOCOZ_REGISTRY. */
  registry?: string;
  /** The provider's name in the registry. */
  providerName?: string;
}

/** Lists the tests for the chosen ones of some contracts. */
export type TestLister = (all: readonly Contract[], chosen: readonly Contract[]) => ContractTests;

type RegistryTestOptions = RegistryOptions & VerifyOptions;

/** Each consumer's contracts. One that several versions of a consumer share is chosen only in the first of them. */
function chooseContracts(options: RegistryTestOptions, provider: string): { set: ConsumerSet; chosen: Contract[] }[] {
  const { MOCOZ_REGISTRY, MOCOZ_BRANCH, MOCOZ_MAIN_BRANCH } = process.env;
  const address = options.registry ?? MOCOZ_REGISTRY;
  if (!address) throw new UsageError('"providerName" needs a registry. Set the option "registry", or MOCOZ_REGISTRY.');
  const registry = new Registry(address, options);
  const branch = options.branch ?? (MOCOZ_BRANCH || workingBranch(options.cwd ?? "."));
  const settings = { ...options, branch, mainBranch: options.mainBranch ?? MOCOZ_MAIN_BRANCH };
  const sets = loadConsumerSets(registry, provider, selectVersions(registry, provider, settings), settings);
  return [...groupBy(sets, ({ app }) => app).values()].flatMap((versions) => {
    const plans = withoutRepeats(
      versions.map(({ loaded, ids }) => ({
        ids,
        plan: new ContractSuite(loaded.contracts, options).plan([...ids.keys()]),
      })),
    );
    return versions.map((set, index) => {
      const kept = new Set(plans[index]?.steps.map(({ contract }) => contract));
      return { set, chosen: [...set.ids.keys()].filter((contract) => kept.has(contract)) };
    });
  });
}

/** The failure of a pending contract. It skips the test in a runner that allows that. */
export class PendingFailure extends NotVerifiedError {
  constructor(readonly failure: MocozError) {
    super(`pending: the provider has never passed this contract, so its failure does not count.\n${failure.message}`);
  }
}

/** A test for each contract that the registry has for a provider, named `[CONSUMER VERSION] DESCRIPTION`. */
export function registryTests(
  options: RegistryTestOptions,
  provider: string,
  list: TestLister,
  canSkipLate: boolean,
): ContractTests {
  const listed = chooseContracts(options, provider).flatMap(({ set, chosen }) => {
    const { tests, assert } = list(set.loaded.contracts, chosen);
    const named = groupBy(chosen, ({ description }) => description);
    return tests.map((own) => {
      const contracts = named.get(own.description) ?? named.get(own.description.replace(/, with varied requests$/, ""));
      const pending = contracts?.every(set.isPending) ?? false;
      const test = { ...own, description: `[${set.label}] ${own.description}`, consumer: set.label, pending };
      return { test, isVaried: !named.has(own.description), run: () => assert(own.description) };
    });
  });
  const byName = new Map(listed.map((each) => [each.test.description, each]));
  return {
    // The varied requests come after the examples of all consumers, because what they write could make those fail.
    tests: listed.toSorted((a, b) => Number(a.isVaried) - Number(b.isVaried)).map(({ test }) => test),
    async assert(description) {
      const found = byName.get(description);
      if (!found) throw unknownDescription(description, byName.keys());
      try {
        return await found.run();
      } catch (error) {
        if (!found.test.pending || !(error instanceof MocozError) || error instanceof UsageError) throw error;
        const excused = new PendingFailure(error);
        if (canSkipLate) throw excused;
        process.emitWarning(`${description} is ${excused.message}`, "MocozWarning");
        return {};
      }
    },
  };
}
