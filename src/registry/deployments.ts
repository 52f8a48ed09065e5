import { printable } from "../json/snippet.js";
import { UsageError } from "../util/errors.js";
import { type AppVersion, describeVersion, findApplication, registerApplication } from "./applications.js";
import { type DeploymentRecord, environmentFolder, RECORDS } from "./records.js";
import type { Registry } from "./registry.js";

const deploymentsIn = (registry: Registry, folder: string): DeploymentRecord[] =>
  registry.folders(folder).flatMap((each) => registry.get(RECORDS.deploymentIn(each)) ?? []);

export const listDeployments = (registry: Registry): DeploymentRecord[] =>
  registry.folders("environments").flatMap((folder) => deploymentsIn(registry, folder));

/** The name of each environment. It stays known when its last application has been undeployed. */
export const listEnvironments = (registry: Registry): string[] =>
  registry.folders("environments").flatMap((folder) => {
    for (const each of registry.folders(folder)) {
      const found = registry.get(RECORDS.deploymentIn(each));
      if (found) return found.environment;
    }
    return [];
  });

export const deployedVersions = (registry: Registry, environment: string, app: string): AppVersion[] =>
  (registry.get(RECORDS.deployment(environment, app))?.versions ?? []).map((version) => ({ app, version }));

/** Throws for an environment to which nothing has ever been deployed. */
export function assertEnvironment(registry: Registry, environment: string): void {
  const folders = registry.folders(environmentFolder(environment));
  if (folders.some((folder) => registry.get(RECORDS.deploymentIn(folder)))) return;
  const known = listEnvironments(registry);
  const hint = known.length > 0 ? ` It has: ${known.join(", ")}.` : "";
  throw new UsageError(
    printable(`The registry has no environment "${environment}".${hint} The first record-deployment creates one.`),
  );
}

/** The version replaces the application's others in the environment, or with `isAlongside` joins them. */
export function recordDeployment(
  registry: Registry,
  subject: AppVersion,
  environment: string,
  isAlongside: boolean,
): Promise<boolean> {
  const { app, version } = subject;
  const address = RECORDS.deployment(environment, app);
  return registry.update(`Deploy ${describeVersion(subject)} to ${environment}`, () => {
    registerApplication(registry, app);
    const kept = isAlongside ? (registry.get(address)?.versions ?? []) : [];
    registry.set(address, { environment, app, versions: [...new Set([...kept, version])] });
  });
}

export function recordUndeployment(registry: Registry, subject: AppVersion, environment: string): Promise<boolean> {
  const { app, version } = subject;
  findApplication(registry, app);
  assertEnvironment(registry, environment);
  const address = RECORDS.deployment(environment, app);
  const deployed = (): string[] => registry.get(address)?.versions ?? [];
  if (!deployed().includes(version)) {
    const others = deployed().length > 0 ? `These versions are: ${deployed().join(", ")}.` : "No version of it is.";
    throw new UsageError(printable(`${describeVersion(subject)} is not deployed in ${environment}. ${others}`));
  }
  return registry.update(`Undeploy ${describeVersion(subject)} from ${environment}`, () =>
    registry.set(address, { environment, app, versions: deployed().filter((each) => each !== version) }),
  );
}
