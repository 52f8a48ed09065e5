import fs from "node:fs";
import path from "node:path";
import { prettyJson } from "../json/print.js";
import { fromPlain } from "../json/value.js";
import { listFolder, tryStat } from "../load/files.js";
import { writeFile } from "../load/write-file.js";
import { getOrCreate } from "../util/collections.js";
import type { RecordedExchange } from "./exchange.js";
import { exchangesToContracts, type RecordedContracts } from "./to-contracts.js";

const wordsIn = (folder: string): string[] =>
  listFolder(folder)
    .files.filter((file) => /\.(jsonc?|ya?ml)$/i.test(file))
    .flatMap((file) => fs.readFileSync(file, "utf8").match(/[\p{L}\d_-]+/gu) ?? []);

export interface RecordingSummary {
  written: string[];
  secrets: RecordedContracts["secrets"];
}

/** Writes the files of a recording, one for each resource. */
export class RecordingWriter {
  readonly #files = new Map<string, { path: string; text: string }>();
  readonly #existingWords: ReadonlySet<string>;

  constructor(
    readonly folder: string,
    readonly target: URL,
  ) {
    this.#existingWords = new Set(wordsIn(folder));
  }

  /** Writes the whole session so far. Only the files that have changed since the last call are replaced. */
  write(exchanges: readonly RecordedExchange[]): RecordingSummary {
    const writeBody = (name: string, bytes: Buffer): void => {
      const file = path.join(this.folder, name);
      if (tryStat(file)?.size !== bytes.length) writeFile(file, bytes);
    };
    const destination = { folder: this.folder, existingWords: this.#existingWords, writeBody };
    const { files, secrets } = exchangesToContracts(exchanges, this.target, destination);
    for (const resource of new Set([...files.keys(), ...this.#files.keys()])) {
      const file = getOrCreate(this.#files, resource, () => ({ path: this.#freePath(resource), text: "" }));
      const text = `${prettyJson(fromPlain(files.get(resource) ?? []))}\n`;
      if (text !== file.text) writeFile(file.path, text);
      file.text = text;
    }
    return { written: Array.from(this.#files.values(), (file) => file.path), secrets };
  }

  /** A file that was in the folder before is never overwritten. */
  #freePath(resource: string): string {
    for (let copy = 1; ; copy++) {
      const file = path.join(this.folder, `${resource}${copy > 1 ? `-${copy}` : ""}.json`);
      if (!tryStat(file)) return file;
    }
  }
}
