import { printable } from "../json/snippet.js";
import { UsageError } from "../util/errors.js";
import { type AppVersion, findApplication, hasPublished, publishedSet } from "./applications.js";
import type { Prover } from "./coverage/prover.js";
import { assertEnvironment, deployedVersions, listEnvironments } from "./deployments.js";
import { SETS, type StoredContract } from "./records.js";
import type { Registry } from "./registry.js";
import { resultsOf } from "./results.js";

export interface FitOptions {
  /** Only "verified" counts. */
  isStrict?: boolean;
  /** A contract that `verify` skips does not count against the versions. */
  allowsSkipped?: boolean;
}

/**
 * What the registry knows of one contract between two versions. The last three are about a whole application: the
 * provider is not in the environment, the consumer's version never published, or it has dropped this provider.
 */
export type FitOutcome =
  | "verified"
  | "covered"
  | "failed"
  | "missing"
  | "skipped"
  | "mock-only"
  | "not-deployed"
  | "not-published"
  | "dropped";

export interface ContractFit {
  consumer: AppVersion;
  /** The version is undefined if none is deployed. */
  provider: { app: string; version: string | undefined };
  outcome: FitOutcome;
  /** Whether this stands in the way of a deployment. */
  isObjection: boolean;
  contract?: StoredContract;
  coveredBy?: StoredContract[];
  /** The recorded differences of a failure. */
  failure?: string;
  /** Whether only a varied request showed the failure. */
  isVaried?: boolean;
}

/** The registry has never seen this version of an application. */
export class UnknownVersionError extends UsageError {}

/** Decides whether versions of consumers and providers work together. */
export class Compatibility {
  #prover: Promise<Prover> | undefined;

  constructor(
    readonly registry: Registry,
    readonly options: FitOptions = {},
  ) {}

  /** The solver is loaded only if a contract has no result. */
  async #covers(consumer: AppVersion, set: string, provider: AppVersion): Promise<Map<string, StoredContract[]>> {
    this.#prover ??= import("./coverage/prover.js").then(({ Prover }) => new Prover(this.registry));
    return (await this.#prover).covers(consumer, set, provider);
  }

  #objects(outcome: FitOutcome): boolean {
    const { isStrict = false, allowsSkipped = false } = this.options;
    if (outcome === "skipped") return !allowsSkipped;
    if (outcome === "covered") return isStrict;
    return outcome !== "verified" && outcome !== "mock-only";
  }

  async #between(consumer: AppVersion, set: string, provider: AppVersion): Promise<ContractFit[]> {
    const results = new Map(resultsOf(this.registry, provider).map((result) => [result.id, result]));
    const { contracts } = this.registry.content(SETS, set);
    const needsProof = results.size > 0 && contracts.some(({ id, skip }) => skip === undefined && !results.has(id));
    const covers = needsProof ? await this.#covers(consumer, set, provider) : undefined;
    const outcomeOf = ({ id, skip, mockOnly }: StoredContract): FitOutcome => {
      const status = results.get(id)?.status;
      if (mockOnly) return "mock-only";
      if (status !== undefined) return status === "passed" ? "verified" : "failed";
      if (skip !== undefined) return "skipped";
      return covers?.has(id) ? "covered" : "missing";
    };
    // If no contract can be verified, nothing is known of the two versions.
    const isUnchecked = contracts.every((contract) => /^(skipped|mock-only)$/.test(outcomeOf(contract)));
    return contracts.map((contract) => {
      const outcome = outcomeOf(contract);
      const isObjection = this.#objects(isUnchecked ? "skipped" : outcome);
      const { reason: failure, varied: isVaried } = results.get(contract.id) ?? {};
      return {
        consumer,
        provider,
        outcome,
        isObjection,
        contract,
        failure,
        isVaried,
        coveredBy: covers?.get(contract.id),
      };
    });
  }

  /** A consumer's version against a provider's versions. If it has no contracts with that provider, there are no fits. */
  async of(consumer: AppVersion, provider: string, versions: readonly AppVersion[]): Promise<ContractFit[]> {
    const set = publishedSet(this.registry, consumer, provider);
    const whole = (outcome: FitOutcome): ContractFit[] => [
      { consumer, provider: versions[0] ?? { app: provider, version: undefined }, outcome, isObjection: true },
    ];
    // A deployment of a mistyped version must not make a consumer's contracts disappear.
    if (set === undefined) return hasPublished(this.registry, consumer) ? [] : whole("not-published");
    if (versions.length === 0) return whole("not-deployed");
    const fits: ContractFit[] = [];
    for (const version of versions) fits.push(...(await this.#between(consumer, set, version)));
    return fits;
  }

  /** Notes a provider that the deployed version of a consumer uses and the new one does not, in case a job forgot to publish. */
  #dropped(subject: AppVersion, provider: string, environment: string): ContractFit[] {
    const isUsed = (each: AppVersion): boolean => publishedSet(this.registry, each, provider) !== undefined;
    if (isUsed(subject) || !deployedVersions(this.registry, environment, subject.app).some(isUsed)) return [];
    return [
      {
        consumer: subject,
        provider: { app: provider, version: undefined },
        outcome: "dropped",
        isObjection: this.options.isStrict === true,
      },
    ];
  }

  /** Checks a version against an environment: as a consumer of its providers, and as a provider to its consumers. */
  async inEnvironment(subject: AppVersion, environment: string): Promise<ContractFit[]> {
    const { registry } = this;
    const { providers, consumers } = findApplication(registry, subject.app);
    const isDeployedIn = (each: string): boolean =>
      deployedVersions(registry, each, subject.app).some(({ version }) => version === subject.version);
    if (!hasPublished(registry, subject) && !listEnvironments(registry).some(isDeployedIn))
      throw new UnknownVersionError(
        printable(
          `The registry has no version "${subject.version}" of ${subject.app}. A version gets there by publish, or by verify --publish.`,
        ),
      );
    assertEnvironment(registry, environment);
    const fits: ContractFit[] = [];
    for (const provider of providers) {
      const versions = provider === subject.app ? [subject] : deployedVersions(registry, environment, provider);
      fits.push(...(await this.of(subject, provider, versions)), ...this.#dropped(subject, provider, environment));
    }
    for (const app of consumers.filter((each) => each !== subject.app))
      for (const consumer of deployedVersions(registry, environment, app))
        fits.push(...(await this.of(consumer, subject.app, [subject])));
    return fits;
  }
}
