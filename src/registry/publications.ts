import { printable } from "../json/snippet.js";
import { UsageError } from "../util/errors.js";
import { type AppVersion, describeVersion, publicationsOf, registerApplication } from "./applications.js";
import type { PackedSet } from "./pack.js";
import { contentId, PIECES, RECORDS, SETS, type StoredSet } from "./records.js";
import type { Registry } from "./registry.js";

const idsOf = ({ contracts }: StoredSet): string => String([...new Set(contracts.map(({ id }) => id))].sort());

/** Inside `update`: stores a set of contracts with its files. */
export function addSet(registry: Registry, { set, pieces }: PackedSet): void {
  registry.add(PIECES, pieces);
  registry.add(SETS, [set]);
}

/** Stores the contracts that a consumer's version has with a provider. Returns false if they were there already. */
export function publishContracts(
  registry: Registry,
  consumer: AppVersion,
  provider: string,
  branch: string | undefined,
  packed: PackedSet,
): Promise<boolean> {
  const { app, version } = consumer;
  return registry.update(`Publish the contracts of ${describeVersion(consumer)} with ${provider}`, () => {
    const all = publicationsOf(registry, consumer);
    const old = all.find((each) => each.provider === provider);
    if (old && idsOf(registry.content(SETS, old.set)) !== idsOf(packed.set))
      throw new UsageError(
        printable(
          `${describeVersion(consumer)} has already published other contracts with ${provider}, and a version cannot be changed. Commit the change, or give another --app-version.`,
        ),
      );
    if (!old) addSet(registry, packed);
    const isOwnProvider = app === provider;
    registerApplication(registry, provider, { consumers: [app], providers: isOwnProvider ? [app] : [] });
    if (!isOwnProvider) registerApplication(registry, app, { providers: [provider] });
    const latest = branch === undefined ? undefined : RECORDS.latest(app, provider, branch);
    const reached = (latest && registry.get(latest)?.position) ?? 0;
    const branches = [...(old?.branches ?? [])];
    if (branch !== undefined && !branches.some(({ name }) => name === branch))
      branches.push({ name: branch, position: reached + 1 });
    const own = { provider, set: old?.set ?? contentId(packed.set), branches };
    const publications = old ? all.map((each) => (each === old ? own : each)) : [...all, own];
    registry.set(RECORDS.publications(app, version), { app, version, publications });
    // A job that is run again for an old version does not make that version the latest.
    const position = branches.find(({ name }) => name === branch)?.position ?? 0;
    if (latest && position > reached) registry.set(latest, { branch: branch ?? "", version, position });
  });
}
