import type { FSWatcher } from "node:fs";
import fs from "node:fs";
import path from "node:path";
import { messageOf } from "../contract/errors.js";
import { DATA_FILE } from "../load/contract-file.js";
import { listFolder, statOf } from "../load/files.js";
import type { ContractSet } from "../load/load.js";

const SETTLE_MS = 40;
/** A save may first empty or move the file. A set that has lost a file is believed only if it stays so for this long. */
const CONFIRM_MS = 400;

const textsOf = (set: ContractSet): Map<string, string> => new Map(set.files.map((file) => [file.path, file.text]));

export interface Reloading {
  load(): ContractSet;
  changed(set: ContractSet): void;
  failed(message: string): void;
  /** Whether plug-ins may read files of any name. */
  anyFile: boolean;
}

/** Reloads when a file changes. Folders are watched, not files, so new files and rename-over saves are seen. */
export function watchContracts(initial: ContractSet, { load, changed, failed, anyFile }: Reloading): () => void {
  const watchers = new Map<string, FSWatcher>();
  let [texts, folders] = [textsOf(initial), initial.folders];
  let timer: NodeJS.Timeout | undefined;
  let doubtedSince: number | undefined;
  let lastError: string | undefined;

  const schedule = (ms: number): void => {
    timer ??= setTimeout(reload, ms).unref();
  };

  const noticed = (folder: string, name: string | null): void => {
    const file = path.join(folder, name ?? "");
    const matters =
      anyFile ||
      DATA_FILE.test(file) ||
      texts.has(file) ||
      watchers.has(file) ||
      name === path.basename(folder) ||
      statOf(file)?.isDirectory();
    if (matters || [...texts.keys()].some((known) => path.extname(known) === path.extname(file))) schedule(SETTLE_MS);
  };

  const watchFolders = (): void => {
    for (const watcher of watchers.values()) watcher.close();
    watchers.clear();
    // While the set is broken, the fault may lie in a folder that is new, or one of the folders may be gone.
    const wanted =
      lastError === undefined
        ? folders
        : folders.flatMap((folder) => [path.dirname(folder), ...listFolder(folder, 2).folders]);
    for (const folder of new Set(wanted)) {
      try {
        if (statOf(folder))
          watchers.set(
            folder,
            fs
              .watch(folder, { persistent: false }, (_, name) => noticed(folder, name))
              .on("error", () => schedule(SETTLE_MS)),
          );
      } catch (error) {
        failed(`Cannot watch ${folder} for changes: ${messageOf(error)}`);
      }
    }
  };

  const isDoubted = (): boolean => {
    doubtedSince ??= performance.now();
    const waits = performance.now() - doubtedSince < CONFIRM_MS;
    if (waits) schedule(SETTLE_MS * 2);
    return waits;
  };

  function reload(): void {
    timer = undefined;
    try {
      const set = load();
      const fresh = textsOf(set);
      if ([...texts].some(([file, text]) => text.trim() !== "" && !fresh.get(file)?.trim()) && isDoubted()) return;
      const differs = fresh.size !== texts.size || [...fresh].some(([file, text]) => texts.get(file) !== text);
      // A file may be written into a new folder before that folder is watched.
      if (set.folders.some((folder) => !watchers.has(folder) && statOf(folder))) schedule(SETTLE_MS * 5);
      if (differs || lastError !== undefined) changed(set);
      [texts, folders, lastError] = [fresh, set.folders, undefined];
    } catch (error) {
      if (lastError === undefined && isDoubted()) return;
      if (messageOf(error) !== lastError) failed(`${messageOf(error)}\nStill serving the last contracts that loaded.`);
      lastError = messageOf(error);
    }
    doubtedSince = undefined;
    watchFolders();
  }

  watchFolders();
  return () => {
    clearTimeout(timer);
    for (const watcher of watchers.values()) watcher.close();
  };
}
