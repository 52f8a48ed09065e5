import fs from "node:fs";
import path from "node:path";
import { isUserWritten } from "../load/container.js";
import { type ContractSet, loadContracts } from "../load/load.js";
import type { ContractSource } from "../load/plugin.js";
import { temporaryFolder } from "../load/temporary-folder.js";
import type { Contract } from "../model/contract.js";
import type { Limits } from "../util/limits.js";
import { type AppVersion, describeVersion } from "./applications.js";
import { contentFile, contentId, PIECES, SETS, type StoredPiece, type StoredSet } from "./records.js";
import type { Registry } from "./registry.js";
import { RegistryError } from "./store/store.js";

const bytesOf = (piece: StoredPiece): Buffer =>
  "lines" in piece ? Buffer.from(piece.lines.join("\n")) : Buffer.from(piece.base64, "base64");

/** Writes a set's files to a temporary folder and loads them. They can read no file outside it, and use no plug-in. */
export function unpackSet(
  set: StoredSet,
  pieceOf: (id: string) => StoredPiece,
  label: string,
  limits?: Partial<Limits>,
): ContractSet {
  const root = temporaryFolder();
  for (const { name, content } of set.files) {
    const file = path.join(root, name);
    const parts = content.map((part) => (typeof part === "string" ? Buffer.from(part) : bytesOf(pieceOf(part.piece))));
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, Buffer.concat(parts));
  }
  const cwd = path.join(root, set.cwd);
  const stored: ContractSource = {
    name: "registry",
    accepts: () => true,
    fetch: (source) => ({ path: path.relative(cwd, path.join(root, source)) || ".", root, cwd, label }),
  };
  const { env, encoding, globalResponseTemplating } = set.options;
  const plugins = [{ name: "registry", sources: [stored] }];
  return loadContracts(set.sources, { env, encoding, globalResponseTemplating, limits, plugins });
}

/** Contracts, each with the id under which the registry knows it. */
export interface SetWithIds {
  setId: string;
  loaded: ContractSet;
  ids: Map<Contract, string>;
}

export const pairWithIds = (set: StoredSet, loaded: ContractSet): SetWithIds => ({
  setId: contentId(set),
  loaded,
  ids: new Map(loaded.contracts.filter(isUserWritten).map((each, index) => [each, set.contracts[index]?.id ?? ""])),
});

/** Loads a stored set. Reports show its files as `app@version:file`. */
export function loadStoredSet(registry: Registry, id: string, owner: AppVersion, limits?: Partial<Limits>): SetWithIds {
  const set = registry.content(SETS, id);
  const pieces = set.files.flatMap(({ content }) =>
    content.flatMap((part) => (typeof part === "string" ? [] : part.piece)),
  );
  registry.prefetch(PIECES, pieces);
  const loaded = unpackSet(set, (piece) => registry.content(PIECES, piece), `${owner.app}@${owner.version}:`, limits);
  // The stored ids are used, so that results still count if a later release computes ids in another way.
  const descriptions = (contracts: readonly { description: string }[]): string =>
    JSON.stringify(contracts.map(({ description }) => description));
  if (descriptions(loaded.contracts.filter(isUserWritten)) !== descriptions(set.contracts))
    throw new RegistryError(
      `${contentFile(SETS, id)} in the registry ${registry.name} gives other contracts than when ${describeVersion(owner)} published it. Use the release of mocoz that published it.`,
    );
  return pairWithIds(set, loaded);
}
