import type { LoadOptions } from "../load/plugin.js";
import type { Contract } from "../model/contract.js";
import { flowDependencies } from "../run/flow-order.js";
import { filterPlan, type RunPlan } from "../run/plan.js";
import { groupBy } from "../util/collections.js";
import type { Registry } from "./registry.js";
import { type BranchOptions, passedContracts, type SelectedVersion } from "./selection.js";
import { loadStoredSet, type SetWithIds } from "./unpack.js";

/** The contracts of one consumer. Nothing in them depends on another consumer's. */
export interface ConsumerSet extends SetWithIds {
  app: string;
  /** Such as "web 3, 4", for versions that have the same files. */
  label: string;
  isPending(contract: Contract): boolean;
}

/** Loads the contracts that some versions of consumers have with a provider. */
export function loadConsumerSets(
  registry: Registry,
  provider: string,
  chosen: readonly SelectedVersion[],
  options: BranchOptions & LoadOptions,
): ConsumerSet[] {
  const passed = passedContracts(registry, provider, options);
  const selected = groupBy(chosen, ({ app, set }) => `${set} ${app}`);
  return Array.from(selected.values(), (versions) => {
    const first = versions[0] as SelectedVersion;
    const set = loadStoredSet(registry, first.set, first, options.limits);
    return {
      ...set,
      app: first.app,
      label: `${first.app} ${versions.map(({ version }) => version).join(", ")}`,
      isPending: (contract) => !passed.has(set.ids.get(contract) ?? ""),
    };
  });
}

/**
 * Leaves out of each plan the contracts that an earlier plan has, unless another step needs them to run first. Equal
 * contracts inside one plan all run, since their places in it may matter.
 */
export function withoutRepeats(plans: readonly { ids: SetWithIds["ids"] | undefined; plan: RunPlan }[]): RunPlan[] {
  const planned = new Set<string | undefined>();
  return plans.map(({ ids, plan }) => {
    if (!ids) return plan;
    const kept = new Set(plan.steps.filter(({ contract }) => !planned.has(ids.get(contract))));
    const named = groupBy(
      plan.steps.filter(({ contract }) => contract.named),
      ({ contract }) => contract.description,
    );
    for (const step of kept) {
      const namesakes = named.get(step.contract.description) ?? [];
      const earlier = step.contract.verify.given.length > 0 ? [] : namesakes.slice(0, namesakes.indexOf(step));
      const sources = [...step.variableSources.values(), ...step.idSources.map(({ source }) => source)];
      for (const each of [...flowDependencies(step), ...sources, ...earlier]) kept.add(each);
    }
    for (const { contract, skip } of kept) if (skip === undefined) planned.add(ids.get(contract));
    return filterPlan(plan, kept);
  });
}
