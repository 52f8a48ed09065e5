import path from "node:path";
import { DATA_FILE } from "../load/contract-file.js";
import { listFolder, tryStat } from "../load/files.js";
import type { ContractSet } from "../load/load.js";
import { errorMessage } from "../util/errors.js";
import { bodyFilePaths, FolderWatch, fileVersion } from "./watch-files.js";

const SETTLE_MS = 40;
/** An editor may empty or move a file as it saves. So a lost file or a new error counts only if it lasts this long. */
const CONFIRM_MS = 400;

export interface WatchOptions {
  load(): ContractSet;
  changed(set: ContractSet): void;
  failed(message: string): void;
  /** Whether plug-ins may read files of any name. */
  anyFile: boolean;
  /**
   * Set by `verify --watch`, to watch body files too. A mock needs no reload for them, as it reads them per request.
   */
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

  #snapshot({ files, contracts }: ContractSet): Map<string, string> {
    const bodies = this.options.verifying ? bodyFilePaths(contracts) : [];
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
    const ofBodies = this.options.verifying ? [...this.#texts.keys()].map((file) => path.dirname(file)) : [];
    this.#watch.use([...ofContracts, ...ofBodies]);
  }

  #awaitsConfirmation(): boolean {
    this.#unconfirmedSince ??= performance.now();
    const waits = performance.now() - this.#unconfirmedSince < CONFIRM_MS;
    if (waits) this.#schedule(SETTLE_MS * 2);
    return waits;
  }

  #reload(): void {
    const { load, changed, failed, verifying } = this.options;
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
    } catch (error) {
      if (this.#lastError === undefined && this.#awaitsConfirmation()) return;
      const meanwhile = verifying ? "Watching for changes." : "Still serving the last contracts that loaded.";
      if (errorMessage(error) !== this.#lastError) failed(`${errorMessage(error)}\n${meanwhile}`);
      this.#lastError = errorMessage(error);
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
