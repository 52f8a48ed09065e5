import { MocozError } from "../../util/errors.js";

/** A registry cannot be reached, is damaged, or has a format that this release does not know. */
export class RegistryError extends MocozError {
  override name = "RegistryError";
}

/** A file to add, and the files that it replaces. No file of a registry is ever changed in place. */
export interface FileChange {
  file: string;
  content: string;
  replaces: readonly string[];
}

/** Where the files of a registry are kept. File names are relative, and have forward slashes. */
export interface RegistryStore {
  /** The address, without credentials. */
  readonly name: string;
  /** Makes later reads see what other writers have stored. */
  refresh(): void;
  /** Undefined if there is no such file. */
  read(file: string): string | undefined;
  /** The names in a folder. A folder that does not exist has none. */
  list(folder: string): string[];
  /** Announces files that will be read, so that a store can get them all at once. */
  prefetch?(files: readonly string[]): void;
  /**
   * Applies the changes in order. After "overtaken", another writer came first. After "unconfirmed", one may have. In
   * both cases the caller must read again, and write whatever is still missing.
   */
  write(changes: readonly FileChange[], message: string): "stored" | "unconfirmed" | "overtaken";
}
