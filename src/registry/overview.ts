import { groupBy } from "../util/collections.js";
import { type AppVersion, findApplication, listApplications } from "./applications.js";
import { Compatibility, type ContractFit, type FitOptions } from "./compatibility.js";
import { deployedVersions, listDeployments } from "./deployments.js";
import type { ApplicationRecord, DeploymentRecord } from "./records.js";
import type { Registry } from "./registry.js";

/** A deployed consumer with the versions of one provider in its environment. */
export interface DeployedPair {
  environment: string;
  consumer: AppVersion;
  provider: ContractFit["provider"];
  fits: ContractFit[];
}

export interface RegistryOverview {
  applications: ApplicationRecord[];
  deployments: DeploymentRecord[];
  pairs: DeployedPair[];
}

/** Every application, what is deployed where, and whether it fits together. */
export async function overviewOf(registry: Registry, options: FitOptions): Promise<RegistryOverview> {
  const applications = listApplications(registry.assertExists());
  const deployments = listDeployments(registry).filter(({ versions }) => versions.length > 0);
  const compatibility = new Compatibility(registry, options);
  const pairs: DeployedPair[] = [];
  for (const { environment, app } of deployments)
    for (const consumer of deployedVersions(registry, environment, app))
      for (const name of findApplication(registry, app).providers) {
        const all = await compatibility.of(consumer, name, deployedVersions(registry, environment, name));
        for (const [version, fits] of groupBy(all, ({ provider }) => provider.version))
          pairs.push({ environment, consumer, provider: { app: name, version }, fits });
      }
  return { applications, deployments, pairs };
}
