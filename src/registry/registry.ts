import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath, pathToFileURL } from "node:url";
import { prettyJson } from "../json/print.js";
import { fromPlain } from "../json/value.js";
import { tryStat } from "../load/files.js";
import type { GitOptions, LoadOptions } from "../load/plugin.js";
import { maskAddresses } from "../load/sources/git.js";
import { parseRemote } from "../load/sources/git-address.js";
import { gitSource } from "../load/sources/git-remote.js";
import { getOrCreate } from "../util/collections.js";
import { UsageError } from "../util/errors.js";
import {
  type ContentKind,
  contentFile,
  contentId,
  FORMAT_FILE,
  FORMAT_VERSION,
  isFormatRecord,
  type RecordAddress,
  type Validator,
} from "./records.js";
import { FolderStore } from "./store/folder-store.js";
import { GitStore } from "./store/git-store.js";
import { type FileChange, RegistryError, type RegistryStore } from "./store/store.js";

const MAX_WRITE_MS = 600_000;
const MAX_PAUSE_MS = 3000;
/** A revision is removed when the next one is there, which can happen between listing a folder and reading the file. */
const MAX_READS = 50;

const printRecord = (value: unknown): string => `${prettyJson(fromPlain(value))}\n`;

function openStore(address: string, cwd: string, git: GitOptions): RegistryStore {
  // The branch in the options is that of git sources, and must not move the registry.
  if (gitSource.accepts(address)) return new GitStore(parseRemote(address, cwd, { ...git, branch: "HEAD" }));
  if (address.startsWith("file://")) return new FolderStore(address, fileURLToPath(address));
  if (address === "" || /^[a-z][\w+]+:\/\//i.test(address))
    throw new UsageError(`A registry is a folder or git+URL, which "${maskAddresses(address)}" is not.`);
  const root = path.resolve(cwd, address);
  if (["HEAD", "objects", "refs"].every((name) => tryStat(path.join(root, name))))
    throw new UsageError(`${address} is a bare git repository. Name it as git+${pathToFileURL(root)}.`);
  return new FolderStore(address, root);
}

/** Reads and writes the records of a registry. Every record is validated, so a damaged one is an error. */
export class Registry {
  readonly #store: RegistryStore;
  readonly #contents = new Map<string, unknown>();
  /** The revisions as they were first read since the last refresh. A change replaces exactly what it was made from. */
  readonly #records = new Map<string, { revisions: number[]; value: unknown }>();
  #changes: FileChange[] = [];
  #exists = false;

  constructor(address: string, { cwd = ".", git = {} }: LoadOptions) {
    this.#store = openStore(address, path.resolve(cwd), git);
    this.refresh();
  }

  get name(): string {
    return this.#store.name;
  }

  #damaged(file: string, fault: string): RegistryError {
    return new RegistryError(`The registry ${this.name} is damaged: ${file} ${fault}.`);
  }

  #parse<T>(file: string, text: string, isValid: Validator<T>): T {
    let value: unknown;
    try {
      value = JSON.parse(text);
    } catch {
      throw this.#damaged(file, "is not valid JSON");
    }
    if (!isValid(value)) throw this.#damaged(file, "does not have the keys and values of such a file");
    return value;
  }

  refresh(): void {
    this.#store.refresh();
    this.#records.clear();
    // The format file is written first. So it is read last, in case another process is creating the registry.
    const hasRecords = this.#store.list("apps").length > 0;
    const text = this.#store.read(FORMAT_FILE);
    this.#exists = text !== undefined;
    if (text === undefined && hasRecords) throw this.#damaged(FORMAT_FILE, "is missing");
    const format = text === undefined ? FORMAT_VERSION : this.#parse(FORMAT_FILE, text, isFormatRecord).format;
    if (format !== FORMAT_VERSION)
      throw new RegistryError(
        `${FORMAT_FILE} in the registry ${this.name} has format version ${format}, and this mocoz reads only version ${FORMAT_VERSION}. Upgrade mocoz.`,
      );
  }

  /** Throws unless something has been stored. A mistyped address must not look like a registry with no objections. */
  assertExists(): this {
    if (this.#exists) return this;
    throw new RegistryError(
      `There is no registry at ${this.name}: it has no ${FORMAT_FILE}. The first publish creates one.`,
    );
  }

  /** The folders inside a folder, with their whole paths. */
  folders(parent: string): string[] {
    const names = this.#store.list(parent).filter((name) => /-[\da-f]{16}$/.test(name));
    return names.sort().map((name) => `${parent}/${name}`);
  }

  #read<T>({ folder, isValid }: RecordAddress<T>): { revisions: number[]; value: unknown } {
    return getOrCreate(this.#records, folder, () => {
      for (let reads = 1; ; reads++) {
        const names = this.#store.list(folder).filter((name) => /^[1-9]\d*\.json$/.test(name));
        const revisions = names.map((name) => Number.parseInt(name, 10)).sort((a, b) => b - a);
        if (revisions.length === 0) return { revisions, value: undefined };
        const file = `${folder}/${revisions[0]}.json`;
        const text = this.#store.read(file);
        if (text !== undefined) return { revisions, value: this.#parse(file, text, isValid) };
        if (reads === MAX_READS) throw this.#damaged(file, "cannot be read");
      }
    });
  }

  get<T>(address: RecordAddress<T>): T | undefined {
    return this.#read(address).value as T | undefined;
  }

  prefetch(kind: ContentKind<unknown>, ids: readonly string[]): void {
    this.#store.prefetch?.(ids.map((id) => contentFile(kind, id)));
  }

  content<T>(kind: ContentKind<T>, id: string): T {
    const file = contentFile(kind, id);
    return getOrCreate(this.#contents, file, () => {
      const text = this.#store.read(file);
      if (text === undefined) throw this.#damaged(file, "is missing");
      const value = this.#parse(file, text, kind.isValid);
      if (contentId(value) !== id) throw this.#damaged(file, "has been changed, as its hash shows");
      return value;
    }) as T;
  }

  /** Inside `update`: replaces a record, unless it has this value already. */
  set<T>(address: RecordAddress<T>, value: T): void {
    const { revisions, value: old } = this.#read(address);
    if (JSON.stringify(old) === JSON.stringify(value)) return;
    const fileOf = (revision: number): string => `${address.folder}/${revision}.json`;
    const file = fileOf((revisions[0] ?? 0) + 1);
    this.#changes.push({ file, content: printRecord(value), replaces: revisions.map(fileOf) });
  }

  /** Inside `update`: stores each value that is not there yet. */
  add<T>(kind: ContentKind<T>, values: readonly T[]): void {
    const byId = new Map(values.map((value) => [contentId(value), value]));
    this.prefetch(kind, [...byId.keys()]);
    for (const [id, value] of byId) {
      const file = contentFile(kind, id);
      if (this.#store.read(file) === undefined) this.#changes.push({ file, content: printRecord(value), replaces: [] });
      else this.content(kind, id);
    }
  }

  /**
   * Stores what `change` sets and adds, and returns whether anything changed. If another writer gets in between, `change`
   * is called again on the new state. It must set a record only after the records and contents that this one refers to,
   * so that the registry is whole wherever the writing stops.
   */
  async update(message: string, change: () => void): Promise<boolean> {
    const deadline = Date.now() + MAX_WRITE_MS;
    let hasWritten = false;
    for (let conflicts = 0; Date.now() < deadline; this.refresh()) {
      const format = { file: FORMAT_FILE, content: printRecord({ format: FORMAT_VERSION }), replaces: [] };
      this.#changes = this.#exists ? [] : [format];
      change();
      if (this.#changes.length === 0) return hasWritten;
      const started = performance.now();
      const outcome = this.#store.write(this.#changes, message);
      this.#records.clear();
      if (outcome === "stored") return true;
      if (outcome === "unconfirmed") hasWritten = true;
      else await sleep(Math.random() * Math.min(MAX_PAUSE_MS, (performance.now() - started + 5) * 2 ** ++conflicts));
    }
    throw new RegistryError(`Cannot write to the registry ${this.name}: other writers came first for ten minutes.`);
  }
}
