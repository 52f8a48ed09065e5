import { printable } from "../../../json/snippet.js";
import { type ContractSet, DEFAULT_SOURCE } from "../../../load/load.js";
import { describeSource } from "../../../load/sources/url.js";
import { type AppVersion, describeVersion, findApplication, publishedSet } from "../../../registry/applications.js";
import { type ConsumerSet, loadConsumerSets, withoutRepeats } from "../../../registry/consumer-sets.js";
import { type PackedSet, packSet } from "../../../registry/pack.js";
import type { Registry } from "../../../registry/registry.js";
import { publishResults, toStoredResults } from "../../../registry/results.js";
import { type BranchOptions, type SelectedVersion, selectVersions } from "../../../registry/selection.js";
import { pairWithIds, type SetWithIds } from "../../../registry/unpack.js";
import { type ConsumerResults, consumersReport } from "../../../report/consumers-report.js";
import type { Report } from "../../../report/report.js";
import type { RunPlan } from "../../../run/plan.js";
import { groupBy } from "../../../util/collections.js";
import { UsageError } from "../../../util/errors.js";
import { pluralize } from "../../../util/wording.js";
import type { ProviderTarget } from "../../../verify/provider-target.js";
import type { ContractResult } from "../../../verify/result.js";
import type { Invocation } from "../../invocation.js";
import { branchOptions, openRegistry, optionalName, publishedVersionOf, warn } from "../../registry-flags.js";
import { loadAndWarn } from "../../reporting.js";
import type { PlannedRun, VerifyJob } from "./job.js";

/** Contracts that are verified by themselves: a consumer's, or the provider's own. */
interface VerifiedSet {
  label: string | undefined;
  loaded: ContractSet;
  /** Set if the results may go to a registry. */
  withIds?: SetWithIds;
  /** Set for contracts that the registry does not have yet. */
  packed?: PackedSet;
  consumer?: ConsumerSet;
}

function loadSources(invocation: Invocation, isPublishing: boolean): VerifiedSet[] {
  const all = invocation.sources().length > 0 ? invocation.sources() : [DEFAULT_SOURCE];
  const isSeparate = invocation.isOn("separate");
  return (isSeparate ? all.map((source) => [source]) : [all]).map((sources) => {
    const loaded = loadAndWarn(invocation, sources);
    const packed = isPublishing ? packSet(loaded, sources, invocation.loadOptions) : undefined;
    const label = isSeparate ? describeSource(sources[0] ?? "") : undefined;
    return { label, loaded, packed, withIds: packed && pairWithIds(packed.set, loaded) };
  });
}

/** `--consumer` keeps one consumer, and `--consumer-version` replaces the usual choice of its versions. */
function chooseVersions(
  invocation: Invocation,
  registry: Registry,
  provider: string,
  branches: BranchOptions,
): SelectedVersion[] {
  const [app, version] = [optionalName(invocation, "consumer"), optionalName(invocation, "consumer-version")];
  const usual = selectVersions(registry, provider, branches);
  if (app === undefined && version !== undefined) throw new UsageError("--consumer-version needs --consumer.");
  if (app === undefined) return usual;
  findApplication(registry, app);
  if (version === undefined) return usual.filter((each) => each.app === app);
  const set = publishedSet(registry, { app, version }, provider);
  if (set === undefined)
    throw new UsageError(printable(`${app} ${version} has published no contracts with ${provider}.`));
  return [{ app, version, set, branches: [], environments: [] }];
}

/** A run of `verify` that has several consumers, or that reads or writes a registry. */
export class ConsumersRun {
  readonly #sets: VerifiedSet[];
  readonly planned: PlannedRun[];
  readonly #publishing: { registry: Registry; provider: AppVersion; branch: string | undefined } | undefined;

  constructor(
    readonly job: VerifyJob,
    providerName: string | undefined,
  ) {
    const { invocation } = job;
    const isPublishing = invocation.isOn("publish");
    if (isPublishing && providerName === undefined) throw new UsageError("--publish needs --provider NAME.");
    const hasSource = invocation.operands.length > 0 || invocation.given.has("settings");
    if (providerName === undefined || (hasSource && !isPublishing)) this.#sets = loadSources(invocation, false);
    else {
      const provider = isPublishing ? publishedVersionOf(invocation, providerName) : undefined;
      const registry = openRegistry(invocation);
      const branches = branchOptions(invocation);
      this.#publishing = provider && { registry, provider, branch: branches.branch };
      const versions = hasSource ? [] : chooseVersions(invocation, registry, providerName, branches);
      const consumers = loadConsumerSets(registry, providerName, versions, { ...job.options, ...branches });
      this.#sets = hasSource
        ? loadSources(invocation, true)
        : consumers.map((each) => ({ label: each.label, loaded: each.loaded, withIds: each, consumer: each }));
    }
    if (hasSource && invocation.given.has("consumer"))
      throw new UsageError("--consumer chooses among the registry's contracts, so it cannot be used with a source.");
    const whole = job.planEach(this.#sets.map(({ loaded }) => loaded));
    const plans = withoutRepeats(whole.map(({ plan }, index) => ({ plan, ids: this.#sets[index]?.consumer?.ids })));
    this.planned = job.shard(whole.map(({ suite }, index) => ({ suite, plan: plans[index] as RunPlan })));
  }

  /** Adds the results of the contracts that ran only once, because another consumer has them too. */
  #withSharedResults(own: readonly (readonly ContractResult[])[]): ConsumerResults[] {
    const byId = new Map<string | undefined, { results: ContractResult[]; apps: Set<string> }>();
    return this.#sets.map(({ label, consumer }, index) => {
      const results = own[index] ?? [];
      if (!consumer) return { label, results };
      const ran = groupBy(results, ({ contract }) => consumer.ids.get(contract));
      const shared = [...consumer.ids].flatMap(([contract, id]) => {
        const earlier = byId.get(id);
        if (ran.has(id) || !earlier || earlier.apps.has(consumer.app)) return [];
        earlier.apps.add(consumer.app);
        return earlier.results.map((result) => ({ ...result, contract, ms: 0 }));
      });
      for (const [id, alike] of ran)
        if (alike.some(({ status }) => status !== "skipped"))
          byId.set(id, { results: alike, apps: new Set([consumer.app]) });
      return { label, results: [...results, ...shared], isPending: consumer.isPending };
    });
  }

  async #publish(own: readonly (readonly ContractResult[])[]): Promise<string> {
    if (!this.#publishing) return "";
    const { registry, provider, branch } = this.#publishing;
    const runs = this.#sets.flatMap(({ withIds: set }, index) => (set ? { set, results: own[index] ?? [] } : []));
    const results = toStoredResults(runs, this.job.options);
    await publishResults(
      registry,
      provider,
      branch,
      results,
      this.#sets.flatMap(({ packed }) => packed ?? []),
    );
    if (branch === undefined)
      warn("the working folder is on no branch, so the passed contracts stay pending. Name one with --branch.");
    return printable(`Recorded ${pluralize(results.length, "result")} for ${describeVersion(provider)}.`);
  }

  async run(target: ProviderTarget, write: (report: Report) => number): Promise<number> {
    const { results, ...run } = await this.job.runEach(this.planned, target);
    const report = consumersReport(this.#withSharedResults(results), run, (each) => this.job.report(each));
    if (this.#sets.length === 0)
      report.failureReason =
        "No consumer has contracts with this provider on its main branch, on this branch or in an environment, so nothing was verified.";
    // The report comes first, so that it is not lost if the registry cannot be written.
    const code = write(report);
    const note = await this.#publish(results);
    if (note) console.error(note);
    return code;
  }
}
