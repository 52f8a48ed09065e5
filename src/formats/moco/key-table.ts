import type { Place } from "../../json/place.js";
import { isObject } from "../../json/value.js";
import type { Condition } from "../../model/condition.js";
import type { RequestDefinition, ResponseDefinition } from "../../model/definition.js";
import type { FileRef } from "../../model/file-ref.js";
import type { ResponsePart } from "../../model/response-part.js";
import type { ReportLoss } from "../losses.js";
import type { ReadSettings } from "./read-values.js";
import { DSL_ONLY, isSet } from "./read-values.js";
import type { FormatSchema } from "./schema-builders.js";

/** Chooses the name under which a file reference is written. */
export type FileNamer = (file: FileRef) => string;

export interface KeyReadContext<Definition, Piece> {
  settings: ReadSettings;
  /** The object that holds the key, and the pieces that were read from its earlier keys. */
  definition: Definition;
  earlier: Piece[];
  nested(definition: Definition, at: Place): Piece[];
}

export interface KeyWriteContext<Definition, Piece> {
  nameFile: FileNamer;
  nested(pieces: readonly Piece[]): Definition;
}

export interface KeyDowngradeContext<Definition> {
  lose: ReportLoss;
  definition: Definition;
  nested(definition: Definition): Definition;
}

/** Reads, writes and describes one key. A `Piece` is a condition of a request, or a part of a response. */
export interface KeyHandler<Value, Definition, Piece> {
  schema: FormatSchema;
  /** The named schemas that it refers to. */
  defs?: Record<string, FormatSchema>;
  read(value: Value, at: Place, context: KeyReadContext<Definition, Piece>): Piece[];
  /** The key's value for a piece, or undefined if the piece is not written with this key. */
  write?(piece: Piece, context: KeyWriteContext<Definition, Piece>): Value | undefined;
  /** For a key that Moco's jar would reject: the closest keys that it accepts. */
  downgrade?(value: Value, context: KeyDowngradeContext<Definition>): Definition;
}

export type KeyHandlers<Definition, Piece> = {
  [Name in keyof Definition & string]-?: KeyHandler<NonNullable<Definition[Name]>, Definition, Piece>;
};
export type RequestKeys = KeyHandlers<RequestDefinition, Condition>;
export type ResponseKeys = KeyHandlers<ResponseDefinition, ResponsePart>;

/** Reads, writes and describes an object by its keys. */
export class KeyTable<Definition extends object, Piece> {
  readonly #keys: Map<string, { rank: number; key: KeyHandler<unknown, Definition, Piece> }>;

  /** `readDslKeys` reads what only the DSL can express, such as a function. */
  constructor(
    keys: Record<string, KeyHandler<unknown, Definition, Piece>>,
    readonly readDslKeys: (definition: Definition, at: Place) => Piece[],
  ) {
    this.#keys = new Map(Object.entries(keys).map(([name, key], rank) => [name, { rank, key }]));
  }

  get names(): string[] {
    return [...this.#keys.keys()];
  }

  get schemas(): Record<string, FormatSchema> {
    return Object.fromEntries(Array.from(this.#keys, ([name, { key }]) => [name, key.schema]));
  }

  get defs(): Record<string, FormatSchema> {
    return Object.assign({}, ...Array.from(this.#keys.values(), ({ key }) => key.defs));
  }

  /** Returns the pieces in the order of the table, whatever the order of the keys in the file. */
  read(definition: Definition, at: Place, settings: ReadSettings): Piece[] {
    const pieces: Piece[] = [];
    const nested = (inner: Definition, place: Place): Piece[] => this.read(inner, place, settings);
    const context = { settings, definition, earlier: pieces, nested };
    const rankOf = (name: string): number => this.#keys.get(name)?.rank ?? 0;
    for (const [name, value] of Object.entries(definition).sort(([a], [b]) => rankOf(a) - rankOf(b))) {
      const key = this.#keys.get(name)?.key;
      if (key && isSet(value)) pieces.push(...key.read(value, at.child(name), context));
    }
    return DSL_ONLY in definition ? [...pieces, ...this.readDslKeys(definition, at)] : pieces;
  }

  write(piece: Piece, context: KeyWriteContext<Definition, Piece>): Definition {
    const written: Record<string, unknown> = {};
    for (const [name, { key }] of this.#keys) {
      const value = key.write?.(piece, context);
      if (value !== undefined) written[name] = value;
    }
    return written as Definition;
  }

  /** Replaces the keys that Moco's jar rejects. If two keys produce the same map, their entries are merged. */
  downgrade(definition: Definition, lose: ReportLoss): Definition {
    const context = { lose, definition, nested: (inner: Definition) => this.downgrade(inner, lose) };
    const downgrade: Record<string, unknown> = {};
    for (const [name, value] of Object.entries(definition)) {
      const replacement = this.#keys.get(name)?.key.downgrade?.(value, context) ?? { [name]: value };
      for (const [key, added] of Object.entries(replacement)) {
        const present = downgrade[key];
        if (added !== undefined)
          downgrade[key] = isObject(present) && isObject(added) ? { ...added, ...present } : added;
      }
    }
    return downgrade as Definition;
  }
}
