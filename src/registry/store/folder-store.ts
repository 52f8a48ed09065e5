import fs from "node:fs";
import path from "node:path";
import { errorCode, errorMessage } from "../../util/errors.js";
import { nodeCrypto } from "../../util/lazy.js";
import { type FileChange, RegistryError, type RegistryStore } from "./store.js";

/** Creates a file whole or not at all. Returns false if it exists, which is how a writer learns of another one. */
function createFile(target: string, content: string): boolean {
  fs.mkdirSync(path.dirname(target), { recursive: true });
  const temporary = path.join(path.dirname(target), `.${nodeCrypto().randomUUID()}.tmp`);
  try {
    fs.writeFileSync(temporary, content);
    // Unlike a rename, a link never replaces a file.
    fs.linkSync(temporary, target);
    return true;
  } catch (error) {
    if (errorCode(error) === "EEXIST") return false;
    throw error;
  } finally {
    fs.rmSync(temporary, { force: true });
  }
}

/** A registry in a plain folder, which many processes may read and write at once. */
export class FolderStore implements RegistryStore {
  constructor(
    readonly name: string,
    readonly root: string,
  ) {}

  refresh(): void {}

  #unlessAbsent<T>(file: string, read: (located: string) => T): T | undefined {
    const located = path.join(this.root, file);
    try {
      return read(located);
    } catch (error) {
      if (errorCode(error) === "ENOENT") return undefined;
      throw new RegistryError(`Cannot read ${file} in the registry ${this.name}: ${errorCode(error)}.`);
    }
  }

  read(file: string): string | undefined {
    return this.#unlessAbsent(file, (located) => fs.readFileSync(located, "utf8"));
  }

  list(folder: string): string[] {
    return this.#unlessAbsent(folder, (located) => fs.readdirSync(located)) ?? [];
  }

  write(changes: readonly FileChange[]): "unconfirmed" | "overtaken" {
    for (const { file, content, replaces } of changes) {
      try {
        if (!createFile(path.join(this.root, file), content)) return "overtaken";
        for (const old of replaces) fs.rmSync(path.join(this.root, old), { force: true });
      } catch (error) {
        throw new RegistryError(`Cannot write ${file} in the registry ${this.name}: ${errorMessage(error)}`);
      }
    }
    // A slow writer can create a revision that faster ones have already passed and removed.
    return "unconfirmed";
  }
}
