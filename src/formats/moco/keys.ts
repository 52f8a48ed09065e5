import type { Place } from "../../json/place.js";
import { isObject } from "../../json/value.js";
import type { Condition, FileRef, ResponsePart } from "../../model/contract.js";
import type { RequestDefinition, ResponseDefinition } from "../../model/definition.js";
import type { Lose } from "../lost.js";
import type { Surroundings } from "./reading.js";
import { IN_CODE, isSet } from "./reading.js";
import type { Schema } from "./schema-forms.js";

/** Chooses the name under which a file reference is written. */
export type NameFile = (file: FileRef) => string;

export interface Reading<Definition, Piece> {
  around: Surroundings;
  /** The object that holds the key, and the pieces that were read from its earlier keys. */
  definition: Definition;
  earlier: Piece[];
  nested(definition: Definition, at: Place): Piece[];
}

export interface Writing<Definition, Piece> {
  nameFile: NameFile;
  nested(pieces: readonly Piece[]): Definition;
}

export interface Simplifying<Definition> {
  lose: Lose;
  definition: Definition;
  nested(definition: Definition): Definition;
}

/** Reads, writes and describes one key. A `Piece` is a condition of a request, or a part of a response. */
export interface Key<Value, Definition, Piece> {
  schema: Schema;
  /** The named schemas that it refers to. */
  defs?: Record<string, Schema>;
  read(value: Value, at: Place, reading: Reading<Definition, Piece>): Piece[];
  /** The key's value for a piece, or undefined if the piece is not written with this key. */
  write?(piece: Piece, writing: Writing<Definition, Piece>): Value | undefined;
  /** For a key that Moco's jar would reject: the closest keys that it accepts. */
  plain?(value: Value, simplifying: Simplifying<Definition>): Definition;
}

export type Keys<Definition, Piece> = {
  [Name in keyof Definition & string]-?: Key<NonNullable<Definition[Name]>, Definition, Piece>;
};
export type RequestKeys = Keys<RequestDefinition, Condition>;
export type ResponseKeys = Keys<ResponseDefinition, ResponsePart>;

/** Reads, writes and describes an object by its keys. */
export class KeyTable<Definition extends object, Piece> {
  readonly #keys: Map<string, { rank: number; key: Key<unknown, Definition, Piece> }>;

  /** `readDslKeys` reads what only the DSL can express, such as a function. */
  constructor(
    keys: Record<string, Key<unknown, Definition, Piece>>,
    readonly inCode: (definition: Definition, at: Place) => Piece[],
  ) {
    this.#keys = new Map(Object.entries(keys).map(([name, key], rank) => [name, { rank, key }]));
  }

  get names(): string[] {
    return [...this.#keys.keys()];
  }

  get schemas(): Record<string, Schema> {
    return Object.fromEntries(Array.from(this.#keys, ([name, { key }]) => [name, key.schema]));
  }

  get defs(): Record<string, Schema> {
    return Object.assign({}, ...Array.from(this.#keys.values(), ({ key }) => key.defs));
  }

  /** Returns the pieces in the order of the table, whatever the order of the keys in the file. */
  read(definition: Definition, at: Place, around: Surroundings): Piece[] {
    const pieces: Piece[] = [];
    const nested = (inner: Definition, place: Place): Piece[] => this.read(inner, place, around);
    const reading = { around, definition, earlier: pieces, nested };
    const rankOf = (name: string): number => this.#keys.get(name)?.rank ?? 0;
    for (const [name, value] of Object.entries(definition).sort(([a], [b]) => rankOf(a) - rankOf(b))) {
      const key = this.#keys.get(name)?.key;
      if (key && isSet(value)) pieces.push(...key.read(value, at.child(name), reading));
    }
    return IN_CODE in definition ? [...pieces, ...this.inCode(definition, at)] : pieces;
  }

  write(piece: Piece, writing: Writing<Definition, Piece>): Definition {
    const written: Record<string, unknown> = {};
    for (const [name, { key }] of this.#keys) {
      const value = key.write?.(piece, writing);
      if (value !== undefined) written[name] = value;
    }
    return written as Definition;
  }

  /** Replaces the keys that Moco's jar rejects. If two keys produce the same map, their entries are merged. */
  plain(definition: Definition, lose: Lose): Definition {
    const simplifying = { lose, definition, nested: (inner: Definition) => this.plain(inner, lose) };
    const plain: Record<string, unknown> = {};
    for (const [name, value] of Object.entries(definition)) {
      const replacement = this.#keys.get(name)?.key.plain?.(value, simplifying) ?? { [name]: value };
      for (const [key, added] of Object.entries(replacement)) {
        const present = plain[key];
        if (added !== undefined) plain[key] = isObject(present) && isObject(added) ? { ...added, ...present } : added;
      }
    }
    return plain as Definition;
  }
}
