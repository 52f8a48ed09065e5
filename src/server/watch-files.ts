import fs from "node:fs";
import path from "node:path";
import { candidatePaths, tryStat } from "../load/files.js";
import type { Contract } from "../model/contract.js";
import { referencedFiles } from "../model/walk.js";
import { errorMessage } from "../util/errors.js";

/** Every path at which the contracts look for a body file. */
export const bodyFilePaths = (contracts: readonly Contract[]): string[] =>
  contracts.flatMap(referencedFiles).flatMap(({ use, file }) => (use === "body" ? candidatePaths(file) : []));

/** A text that changes when the file does. */
export function fileVersion(file: string): string {
  const stat = tryStat(file);
  return stat ? `${stat.mtimeMs} ${stat.size}` : "";
}

/** Folders are watched, not files, so new files and rename-over saves are seen. */
export class FolderWatch {
  readonly #watchers = new Map<string, fs.FSWatcher>();

  constructor(
    readonly onChange: (file: string, folder: string) => void,
    readonly onError: (message: string) => void,
  ) {}

  has(folder: string): boolean {
    return this.#watchers.has(folder);
  }

  /** Replaces all watchers, since a folder may have been deleted and created again under the same name. */
  use(folders: readonly string[]): void {
    const earlier = [...this.#watchers.values()];
    this.#watchers.clear();
    for (const folder of new Set(folders)) if (tryStat(folder)) this.#add(folder);
    // The old watchers are closed last, so that no change is missed in between.
    for (const watcher of earlier) watcher.close();
  }

  #add(folder: string): void {
    const onChange = (name: string | null): void => this.onChange(path.join(folder, name ?? ""), folder);
    try {
      const watcher = fs.watch(folder, { persistent: false }, (_, name) => onChange(name));
      watcher.on("error", () => onChange(null));
      this.#watchers.set(folder, watcher);
    } catch (error) {
      this.onError(`Cannot watch ${folder} for changes: ${errorMessage(error)}`);
    }
  }
}
