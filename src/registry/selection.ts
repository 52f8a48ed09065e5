import type { Pair } from "../http/text.js";
import { toArray } from "../util/collections.js";
import { type AppVersion, findApplication, publishedSet } from "./applications.js";
import { deployedVersions, listEnvironments } from "./deployments.js";
import { RECORDS } from "./records.js";
import type { Registry } from "./registry.js";

export interface BranchOptions {
  /** The branch that is being built. */
  branch?: string;
  /** The default is `main`, or else `master`. */
  mainBranch?: string;
}

/** A consumer's version that a provider must keep working. */
export interface SelectedVersion extends AppVersion {
  set: string;
  /** The branches on which it is the latest version. */
  branches: string[];
  environments: string[];
}

const mainBranches = ({ mainBranch }: BranchOptions): string[] => (mainBranch ? [mainBranch] : ["main", "master"]);

function latestVersions(registry: Registry, consumer: string, provider: string, options: BranchOptions): Pair[] {
  const latestOn = (branch: string): Pair[] => {
    const version = registry.get(RECORDS.latest(consumer, provider, branch))?.version;
    return version === undefined ? [] : [[version, branch]];
  };
  const main = mainBranches(options).flatMap(latestOn).slice(0, 1);
  const { branch } = options;
  return branch === undefined || branch === main[0]?.[1] ? main : [...main, ...latestOn(branch)];
}

/** For each consumer: the latest version on the main branch and on the branch being built, and every deployed one. */
export function selectVersions(registry: Registry, provider: string, options: BranchOptions): SelectedVersion[] {
  const { consumers } = findApplication(registry, provider);
  const environments = listEnvironments(registry);
  return consumers.flatMap((app) => {
    const latest = latestVersions(registry, app, provider, options);
    const deployed = environments.flatMap((environment) =>
      deployedVersions(registry, environment, app).map(({ version }): Pair => [version, environment]),
    );
    return [...new Set([...latest, ...deployed].map(([version]) => version))].flatMap((version) => {
      const set = publishedSet(registry, { app, version }, provider);
      const where = (pairs: Pair[]): string[] => pairs.flatMap(([each, name]) => (each === version ? name : []));
      return set === undefined ? [] : { app, version, set, branches: where(latest), environments: where(deployed) };
    });
  });
}

/** The contracts that a provider has ever passed on the main branch or on the branch being built. All others are pending. */
export function passedContracts(registry: Registry, provider: string, options: BranchOptions): Set<string> {
  const branches = [...mainBranches(options), ...toArray(options.branch)];
  return new Set(branches.flatMap((branch) => registry.get(RECORDS.passed(provider, branch))?.passed ?? []));
}
