import fs from "node:fs";
import path from "node:path";
import { prettyJson } from "../json/print.js";
import { fromPlain } from "../json/value.js";
import { listFolder, statOf, writeAtomically } from "../load/files.js";
import { ensure } from "../util/collections.js";
import { messageOf, UsageError } from "../util/errors.js";
import { type Transcript, transcribe } from "./contracts.js";
import type { Exchange } from "./exchange.js";

/** Writing the files takes at most this share of the time, however long the session grows. */
const BUSY_SHARE = 0.1;

const wordsIn = (folder: string): string[] =>
  listFolder(folder)
    .files.filter((file) => /\.(jsonc?|ya?ml)$/i.test(file))
    .flatMap((file) => fs.readFileSync(file, "utf8").match(/[\p{L}\d_-]+/gu) ?? []);

/** Writes the files of a recording, one for each resource. They are rewritten as a whole while the session goes on. */
export class Notebook {
  readonly #exchanges: Exchange[] = [];
  readonly #files = new Map<string, { path: string; text: string }>();
  readonly #taken: ReadonlySet<string>;
  #timer: NodeJS.Timeout | undefined;
  #restsUntil = 0;
  secrets: Transcript["secrets"] = { headers: [], variables: [] };

  constructor(
    readonly folder: string,
    readonly target: URL,
    readonly onError: (error: unknown) => void,
  ) {
    try {
      fs.mkdirSync(folder, { recursive: true });
      fs.accessSync(folder, fs.constants.W_OK);
    } catch (error) {
      throw new UsageError(`Cannot record into ${folder}: ${messageOf(error)}`);
    }
    this.#taken = new Set(wordsIn(folder));
  }

  get written(): string[] {
    return Array.from(this.#files.values(), (file) => file.path);
  }

  add(exchange: Exchange): void {
    this.#exchanges.push(exchange);
    const write = (): void => {
      try {
        this.write();
      } catch (error) {
        this.onError(error);
      }
    };
    this.#timer ??= setTimeout(write, Math.max(0, this.#restsUntil - performance.now()));
  }

  write(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const started = performance.now();
    const keep = (name: string, bytes: Buffer): void => {
      const file = path.join(this.folder, name);
      if (statOf(file)?.size === bytes.length) return;
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(file, bytes);
    };
    const { files, secrets } = transcribe(this.#exchanges, this.target, {
      folder: this.folder,
      taken: this.#taken,
      keep,
    });
    this.secrets = secrets;
    for (const resource of new Set([...files.keys(), ...this.#files.keys()])) {
      const file = ensure(this.#files, resource, () => ({ path: this.#claim(resource), text: "" }));
      const text = `${prettyJson(fromPlain(files.get(resource) ?? []))}\n`;
      if (text !== file.text) writeAtomically(file.path, text);
      file.text = text;
    }
    this.#restsUntil = started + (performance.now() - started) / BUSY_SHARE;
  }

  /** Creates a file under a free name. A file that was in the folder before is never overwritten. */
  #claim(resource: string): string {
    for (let copy = 1; ; copy++) {
      const file = path.join(this.folder, `${resource}${copy > 1 ? `-${copy}` : ""}.json`);
      if (statOf(file)) continue;
      fs.writeFileSync(file, "[]\n", { flag: "wx" });
      return file;
    }
  }
}
