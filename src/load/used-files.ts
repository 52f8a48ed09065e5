import path from "node:path";
import type { Contract } from "../model/contract.js";
import { outlineOf } from "../model/lazy-contract.js";
import { referencedFiles } from "../model/walk.js";
import { candidatePaths, tryStat } from "./files.js";

/** The files that contracts use as bodies, tapes or mounted content. In a folder, those are not contract files. */
export class UsedFiles {
  readonly #files = new Set<string>();
  readonly #prefixes = new Set<string>();

  constructor(
    users: readonly {
      file: { path: string; siblings: ReadonlySet<string> };
      read?: { contracts: readonly Contract[] };
    }[],
  ) {
    for (const { file: user, read } of users) {
      for (const sibling of user.siblings) this.#prefixes.add(sibling);
      for (const { use, file } of (read?.contracts ?? []).map(outlineOf).flatMap(referencedFiles)) {
        const candidates = candidatePaths(file);
        const isFolder = use === "folder" || file.name === "" || /[/\\]$/.test(file.name);
        const found = candidates.find(tryStat) ?? candidates[0];
        if (use === "folder" || use === "prefix") {
          const starts = candidates.map((each) => (isFolder ? each + path.sep : each));
          // A folder that also contains the contract file is a source of contracts, so its files are not taken for
          // bodies.
          for (const start of starts) if (!user.path.startsWith(start)) this.#prefixes.add(start);
        } else if (found !== undefined && found !== user.path) this.#files.add(found);
      }
    }
  }

  /** A file that only might be a body, as one in a mounted folder, counts as used unless it parses as contracts. */
  has(file: string, readsAsContracts: boolean): boolean {
    return this.#files.has(file) || (!readsAsContracts && [...this.#prefixes].some((start) => file.startsWith(start)));
  }
}
