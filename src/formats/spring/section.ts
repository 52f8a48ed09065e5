import type { Pair } from "../../http/text.js";
import { toText } from "../../json/print.js";
import { entriesOf, isObject, type Json, type JsonKey, type JsonObject } from "../../json/value.js";
import { toArray } from "../../util/collections.js";
import { ContractLoadError } from "../../util/errors.js";
import { didYouMean } from "../../util/wording.js";
import type { ContractFile } from "../converter.js";

export type SectionFile = Pick<ContractFile, "sibling" | "warn" | "refuse">;

/** Reads one YAML map of a Spring contract, and reports errors at its position. A null value counts as absent. */
export class YamlSection<Name extends string = string> {
  readonly #data: JsonObject;

  /** `commands` is shared by all sections of a contract, and collects the Java commands in it. */
  constructor(
    readonly file: SectionFile,
    readonly where: readonly JsonKey[],
    data: Json | undefined,
    names: readonly Name[],
    readonly commands: string[] = [],
  ) {
    this.#data = isObject(data) ? data : {};
    if (data !== undefined && data !== null && !isObject(data)) file.refuse("Expected keys and their values.", where);
    for (const key of Object.keys(this.#data)) {
      if (!names.some((name) => name === key))
        file.refuse(`Spring Cloud Contract has no key "${key}" here.${didYouMean(key, names)}`, [...where, key]);
    }
  }

  /** Reports an error unless at least one of these keys is set. */
  requireAny(...names: Name[]): void {
    if (names.every((name) => this.value(name) === undefined))
      this.refuse(undefined, `This needs a ${names.map((name) => `"${name}"`).join(" or ")}.`);
  }

  value(name: Name): Json | undefined {
    return this.#data[name] ?? undefined;
  }

  text(name: Name): string | undefined {
    const value = this.value(name);
    return value === undefined ? undefined : toText(value);
  }

  flag(name: Name): boolean {
    return /^(true|yes|on)$/i.test(this.text(name) ?? "");
  }

  number(name: Name): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    return /^-?\d+$/.test(text) ? Number(text) : this.refuse(name, "Expected a whole number.");
  }

  /** Looks the key's value up in a table, and reports an unknown one. */
  choice<T>(name: Name, table: Readonly<Record<string, T>>): T | undefined {
    const word = this.text(name);
    if (word === undefined) return undefined;
    const hint = didYouMean(word, Object.keys(table)) || ` Use one of ${Object.keys(table).join(", ")}.`;
    return Object.hasOwn(table, word) ? table[word] : this.refuse(name, `Unknown ${name} "${word}".${hint}`);
  }

  /** A map of headers, cookies or parameters, each with one value or several. */
  fields(name: Name): [name: string, values: string[]][] {
    const map = this.value(name) ?? {};
    if (!isObject(map)) return this.refuse(name, "Expected names and their values.") ?? [];
    return entriesOf(map).map(([key, value]) => [key, toArray<Json>(value ?? "").map(toText)]);
  }

  pairs(name: Name): Pair[] {
    return this.fields(name).flatMap(([key, values]) => values.map((value): Pair => [key, value]));
  }

  section<Inner extends string>(name: Name, names: readonly Inner[]): YamlSection<Inner> {
    return new YamlSection(this.file, [...this.where, name], this.value(name), names, this.commands);
  }

  sections<Inner extends string>(name: Name, names: readonly Inner[]): YamlSection<Inner>[] {
    const items = toArray<Json>(this.value(name));
    return items.map(
      (item, index) => new YamlSection(this.file, [...this.where, name, index], item, names, this.commands),
    );
  }

  /** The file that a key names, beside the contract. */
  sibling(name: Name): ContractFile | undefined {
    const path = this.text(name);
    if (path === undefined) return undefined;
    const file = this.file.sibling(path);
    try {
      // The file is read now, so that a missing one is reported at the key that names it.
      return file.bytes && file;
    } catch (error) {
      if (!(error instanceof ContractLoadError)) throw error;
      return this.refuse(name, error.message);
    }
  }

  /** Records the Java command under a key, if there is one. Only Spring's generated tests can run it. */
  command(name: Name): void {
    const code = this.text(name);
    if (code === undefined) return;
    this.commands.push(code);
    this.file.warn(`The Java command ${code} cannot run here, so this contract is not verified.`, [
      ...this.where,
      name,
    ]);
  }

  refuse(name: Name | undefined, message: string): undefined {
    this.file.refuse(message, name === undefined ? this.where : [...this.where, name]);
  }
}
