import fs from "node:fs";
import path from "node:path";
import { tryStat } from "../../load/files.js";
import { writeFile } from "../../load/write-file.js";
import { getOrCreate } from "../../util/collections.js";
import { RegistryError } from "./store.js";

type Tree = ReadonlyMap<string, { id: string; isFolder: boolean }>;

function parseTree(bytes: Buffer, idLength: number): Tree {
  const entries = new Map<string, { id: string; isFolder: boolean }>();
  for (let at = 0; at < bytes.length; ) {
    const space = bytes.indexOf(0x20, at);
    const end = bytes.indexOf(0, space);
    const isFolder = bytes.toString("latin1", at, space) === "40000";
    at = end + 1 + idLength;
    entries.set(bytes.toString("utf8", space + 1, end), { id: bytes.toString("hex", end + 1, at), isFolder });
  }
  return entries;
}

/**
 * Reads the files of a commit without a checkout. Starting git costs far more than reading a file, so each object that
 * git has given is kept in a file under its id. An object never changes, so processes share these files without a lock.
 */
export class GitObjects {
  readonly #contents = new Map<string, Buffer>();
  readonly #trees = new Map<string, Tree>();

  /** `catFile` runs `git cat-file --batch` with some input. */
  constructor(
    readonly folder: string,
    readonly catFile: (input: string) => Buffer,
  ) {}

  #cached(id: string): Buffer | undefined {
    const file = path.join(this.folder, id);
    if (!this.#contents.has(id) && tryStat(file)) this.#contents.set(id, fs.readFileSync(file));
    return this.#contents.get(id);
  }

  #fetch(commit: string, files: readonly string[]): void {
    const names = new Set([commit]);
    for (const parts of files.map((file) => file.split("/")))
      for (let count = 0; count <= parts.length; count++) names.add(`${commit}:${parts.slice(0, count).join("/")}`);
    const output = this.catFile(`${[...names].join("\n")}\n`);
    for (let at = 0; at < output.length; ) {
      const start = output.indexOf(0x0a, at) + 1;
      const [, id, size] = /^([\da-f]+) \w+ (\d+)\n$/.exec(output.toString("latin1", at, start)) ?? [];
      at = id === undefined ? start : start + Number(size) + 1;
      if (id === undefined || this.#cached(id)) continue;
      this.#contents.set(id, output.subarray(start, at - 1));
      writeFile(path.join(this.folder, id), output.subarray(start, at - 1));
    }
  }

  /** Returns undefined if the commit has no such file, and "uncached" if git must be asked. */
  #find(commit: string, file: string): Buffer | Tree | undefined | "uncached" {
    const root = /^tree (\w+)/.exec(this.#cached(commit)?.toString("latin1") ?? "")?.[1];
    if (root === undefined) return "uncached";
    const open = ({ id, isFolder }: { id: string; isFolder: boolean }): Buffer | Tree | "uncached" => {
      const bytes = this.#cached(id);
      if (!bytes) return "uncached";
      return isFolder ? getOrCreate(this.#trees, id, () => parseTree(bytes, id.length / 2)) : bytes;
    };
    let found = open({ id: root, isFolder: true });
    for (const name of file.split("/")) {
      if (found === "uncached") return found;
      const entry = Buffer.isBuffer(found) ? undefined : found.get(name);
      if (!entry) return undefined;
      found = open(entry);
    }
    return found;
  }

  prefetch(commit: string, files: readonly string[]): void {
    const uncached = files.filter((file) => this.#find(commit, file) === "uncached");
    if (uncached.length > 0) this.#fetch(commit, uncached);
  }

  /** A file's bytes, a folder's entries, or undefined if the commit has neither at this path. */
  get(commit: string, file: string): Buffer | Tree | undefined {
    this.prefetch(commit, [file]);
    const found = this.#find(commit, file);
    if (found === "uncached")
      throw new RegistryError(`The copy of the registry lacks ${file}. Delete ${path.dirname(this.folder)}.`);
    return found;
  }
}
