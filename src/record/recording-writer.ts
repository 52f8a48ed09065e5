import fs from "node:fs";
import path from "node:path";
import { prettyJson } from "../json/print.js";
import { fromPlain } from "../json/value.js";
import { listFolder, tryStat, writeAtomically } from "../load/files.js";
import { getOrCreate } from "../util/collections.js";
import { errorMessage, UsageError } from "../util/errors.js";
import type { RecordedExchange } from "./exchange.js";
import { exchangesToContracts, type RecordedContracts } from "./to-contracts.js";

/** Writing the files takes at most this share of the time, however long the session grows. */
const MAX_SHARE_OF_TIME = 0.1;

const wordsIn = (folder: string): string[] =>
  listFolder(folder)
    .files.filter((file) => /\.(jsonc?|ya?ml)$/i.test(file))
    .flatMap((file) => fs.readFileSync(file, "utf8").match(/[\p{L}\d_-]+/gu) ?? []);

/** Writes the files of a recording, one for each resource. They are rewritten as a whole while the session goes on. */
export class RecordingWriter {
  readonly #exchanges: RecordedExchange[] = [];
  readonly #files = new Map<string, { path: string; text: string }>();
  readonly #existingWords: ReadonlySet<string>;
  #timer: NodeJS.Timeout | undefined;
  #nextWriteAt = 0;
  secrets: RecordedContracts["secrets"] = { headers: [], variables: [] };

  constructor(
    readonly folder: string,
    readonly target: URL,
    readonly onError: (error: unknown) => void,
  ) {
    try {
      fs.mkdirSync(folder, { recursive: true });
      fs.accessSync(folder, fs.constants.W_OK);
    } catch (error) {
      throw new UsageError(`Cannot record into ${folder}: ${errorMessage(error)}`);
    }
    this.#existingWords = new Set(wordsIn(folder));
  }

  get written(): string[] {
    return Array.from(this.#files.values(), (file) => file.path);
  }

  add(exchange: RecordedExchange): void {
    this.#exchanges.push(exchange);
    const write = (): void => {
      try {
        this.write();
      } catch (error) {
        this.onError(error);
      }
    };
    this.#timer ??= setTimeout(write, Math.max(0, this.#nextWriteAt - performance.now()));
  }

  write(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const started = performance.now();
    const writeBody = (name: string, bytes: Buffer): void => {
      const file = path.join(this.folder, name);
      if (tryStat(file)?.size === bytes.length) return;
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(file, bytes);
    };
    const { files, secrets } = exchangesToContracts(this.#exchanges, this.target, {
      folder: this.folder,
      existingWords: this.#existingWords,
      writeBody,
    });
    this.secrets = secrets;
    for (const resource of new Set([...files.keys(), ...this.#files.keys()])) {
      const file = getOrCreate(this.#files, resource, () => ({ path: this.#createFile(resource), text: "" }));
      const text = `${prettyJson(fromPlain(files.get(resource) ?? []))}\n`;
      if (text !== file.text) writeAtomically(file.path, text);
      file.text = text;
    }
    this.#nextWriteAt = started + (performance.now() - started) / MAX_SHARE_OF_TIME;
  }

  /** Creates a file under a free name. A file that was in the folder before is never overwritten. */
  #createFile(resource: string): string {
    for (let copy = 1; ; copy++) {
      const file = path.join(this.folder, `${resource}${copy > 1 ? `-${copy}` : ""}.json`);
      if (tryStat(file)) continue;
      fs.writeFileSync(file, "[]\n", { flag: "wx" });
      return file;
    }
  }
}
