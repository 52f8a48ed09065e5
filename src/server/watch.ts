import fs from "node:fs";
import path from "node:path";
import { DATA_FILE } from "../load/contract-file.js";
import { candidatePaths, listFolder, tryStat } from "../load/files.js";
import type { ContractSet } from "../load/load.js";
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

const SETTLE_MS = 40;
/** An editor may empty or move a file as it saves. So a lost file or a new error counts only if it lasts this long. */
const CONFIRM_MS = 400;

export interface WatchOptions {
  load(): ContractSet;
  changed(set: ContractSet): void;
  failed(message: string): void;
  /** Called with the error each time that the files do not load, and with undefined when they do. */
  loaded?(error: Error | undefined): void;
  /** Whether plug-ins may read files of any name. */
  anyFile: boolean;
  /** Set by `verify --watch`, to watch body files too. A mock reads those for each request, and needs no reload. */
  verifying?: boolean;
}

class ContractWatch {
  readonly #watch: FolderWatch;
  #texts: Map<string, string>;
  #folders: string[];
  #timer: NodeJS.Timeout | undefined;
  #unconfirmedSince: number | undefined;
  #lastError: string | undefined;

  constructor(
    initial: ContractSet,
    readonly options: WatchOptions,
  ) {
    this.#watch = new FolderWatch((file, folder) => this.#onChange(file, folder), options.failed);
    this.#texts = this.#snapshot(initial);
    this.#folders = initial.folders;
    this.#watchFolders();
  }

  close(): void {
    clearTimeout(this.#timer);
    this.#watch.use([]);
  }

  #snapshot({ files, contracts, queryFiles }: ContractSet): Map<string, string> {
    const bodies = this.options.verifying ? bodyFilePaths(contracts) : queryFiles.flatMap(candidatePaths);
    const texts = new Map(bodies.map((file) => [file, fileVersion(file)]));
    for (const file of files) texts.set(file.path, file.text);
    return texts;
  }

  #schedule(ms: number): void {
    this.#timer ??= setTimeout(() => this.#reload(), ms).unref();
  }

  #onChange(file: string, folder: string): void {
    const matters =
      this.options.anyFile ||
      DATA_FILE.test(file) ||
      /\.(graphql|gql)$/.test(file) ||
      this.#watch.has(file) ||
      path.basename(file) === path.basename(folder) ||
      tryStat(file)?.isDirectory() ||
      [...this.#texts.keys()].some((known) => path.extname(known) === path.extname(file));
    if (matters) this.#schedule(SETTLE_MS);
  }

  #watchFolders(): void {
    // While loading fails, nearby folders are watched too: the error may be in a new folder, or a folder may be gone.
    const around = (folder: string): string[] => [path.dirname(folder), ...listFolder(folder, 2).folders];
    const ofContracts = this.#lastError === undefined ? this.#folders : this.#folders.flatMap(around);
    const files = [...this.#texts.keys()].filter((file) => this.options.verifying || !DATA_FILE.test(file));
    const ofBodies = files.map((file) => path.dirname(file));
    this.#watch.use([...ofContracts, ...ofBodies]);
  }

  #awaitsConfirmation(): boolean {
    this.#unconfirmedSince ??= performance.now();
    const waits = performance.now() - this.#unconfirmedSince < CONFIRM_MS;
    if (waits) this.#schedule(SETTLE_MS * 2);
    return waits;
  }

  #reload(): void {
    const { load, changed, failed, loaded, verifying } = this.options;
    const texts = this.#texts;
    this.#timer = undefined;
    try {
      const set = load();
      const fresh = this.#snapshot(set);
      const hasLostFile = [...texts].some(([file, text]) => text.trim() !== "" && !fresh.get(file)?.trim());
      if (hasLostFile && this.#awaitsConfirmation()) return;
      const differs = fresh.size !== texts.size || [...fresh].some(([file, text]) => texts.get(file) !== text);
      // A file may be written into a new folder before that folder is watched.
      if (set.folders.some((folder) => !this.#watch.has(folder) && tryStat(folder))) this.#schedule(SETTLE_MS * 5);
      if (differs || this.#lastError !== undefined) changed(set);
      this.#texts = fresh;
      this.#folders = set.folders;
      this.#lastError = undefined;
      loaded?.(undefined);
    } catch (error) {
      if (this.#lastError === undefined && this.#awaitsConfirmation()) return;
      const meanwhile = verifying ? "Watching for changes." : "Still serving the last contracts that loaded.";
      if (errorMessage(error) !== this.#lastError) failed(`${errorMessage(error)}\n${meanwhile}`);
      this.#lastError = errorMessage(error);
      loaded?.(error instanceof Error ? error : new Error(this.#lastError));
    }
    this.#unconfirmedSince = undefined;
    this.#watchFolders();
  }
}

/** Reloads the contracts when a file changes. Returns a function that stops watching. */
export function watchContracts(initial: ContractSet, options: WatchOptions): () => void {
  const watch = new ContractWatch(initial, options);
  return () => watch.close();
}
