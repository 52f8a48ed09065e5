import { printable } from "../json/snippet.js";
import { UsageError } from "../util/errors.js";
import { didYouMean } from "../util/wording.js";
import { type ApplicationRecord, type PublicationsRecord, RECORDS } from "./records.js";
import type { Registry } from "./registry.js";

export interface AppVersion {
  app: string;
  version: string;
}

export const describeVersion = ({ app, version }: AppVersion): string => `${app} ${version}`;

export const listApplications = (registry: Registry): ApplicationRecord[] =>
  registry.folders("apps").flatMap((folder) => registry.get(RECORDS.applicationIn(folder)) ?? []);

/** Throws for a name that the registry has never seen. */
export function findApplication(registry: Registry, app: string): ApplicationRecord {
  const found = registry.assertExists().get(RECORDS.application(app));
  if (found) return found;
  const names = listApplications(registry).map(({ name }) => name);
  throw new UsageError(printable(`The registry has no application "${app}".${didYouMean(app, names)}`));
}

/** Inside `update`: adds an application, and the other applications that it is known to work with. */
export function registerApplication(
  registry: Registry,
  name: string,
  more: Partial<Omit<ApplicationRecord, "name">> = {},
): void {
  const old = registry.get(RECORDS.application(name));
  const merged = (key: keyof typeof more): string[] =>
    [...new Set([...(old?.[key] ?? []), ...(more[key] ?? [])])].sort();
  registry.set(RECORDS.application(name), { name, providers: merged("providers"), consumers: merged("consumers") });
}

export const publicationsOf = (registry: Registry, { app, version }: AppVersion): PublicationsRecord["publications"] =>
  registry.get(RECORDS.publications(app, version))?.publications ?? [];

/** The id of the set of contracts that a consumer's version has with a provider. */
export const publishedSet = (registry: Registry, consumer: AppVersion, provider: string): string | undefined =>
  publicationsOf(registry, consumer).find((each) => each.provider === provider)?.set;

/** Whether a version has published contracts or results. One that was only deployed has not. */
export const hasPublished = (registry: Registry, subject: AppVersion): boolean =>
  publicationsOf(registry, subject).length > 0 ||
  registry.get(RECORDS.results(subject.app, subject.version)) !== undefined;
