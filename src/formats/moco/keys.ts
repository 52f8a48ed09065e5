import type { Place } from "../../json/place.js";
import { isObject } from "../../json/value.js";
import type { Condition, FileRef, ResponsePart } from "../../model/contract.js";
import type { RequestDefinition, ResponseDefinition } from "../../model/definition.js";
import type { Lose } from "../lost.js";
import type { Surroundings } from "./reading.js";
import { IN_CODE, isSet } from "./reading.js";
import type { Schema } from "./schema-forms.js";

/** How a file's name is written out. */
export type NameFile = (file: FileRef) => string;

export interface Reading<Definition, Piece> {
  around: Surroundings;
  /** The key's neighbours, and what those before it in the table have given. */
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

/** All that the format knows of one key. A piece is a condition of a request, or a part of a response. */
export interface Key<Value, Definition, Piece> {
  schema: Schema;
  /** The named schemas that it refers to. */
  defs?: Record<string, Schema>;
  read(value: Value, at: Place, reading: Reading<Definition, Piece>): Piece[];
  /** Its value for a piece, if it is a key to say that piece with. */
  write?(piece: Piece, writing: Writing<Definition, Piece>): Value | undefined;
  /** What stands in for it in a file for Moco's jar, if the jar would refuse it. */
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

  /** `inCode` reads what only the DSL can write. */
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

  /** The pieces come in the order of the table. */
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

  /** Without the keys and forms that Moco's jar refuses. Where two keys fill one map, their entries add up. */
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
