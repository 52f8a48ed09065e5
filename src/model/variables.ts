import { toText } from "../json/print.js";
import {
  entriesOf,
  getMember,
  isNumber,
  type Json,
  mapLeaves,
  NUMBER_TEXT,
  parseNumber,
  stringsIn,
} from "../json/value.js";
import type { Contract } from "./contract.js";
import { outlineOf } from "./lazy-contract.js";
import { allParts } from "./walk.js";

/** A piece of a string: literal text, or a variable. */
export type TextPiece = string | { name: string };
export type VariableLookup = (name: string) => Json;
export type ValueEscaper = (value: string, before: string) => string;

/** Replaces variables with their values. A string or value without variables is returned as it is. */
export interface VariableFiller {
  text(text: string, place?: "body", escapeValue?: ValueEscaper): string;
  json(value: Json): Json;
}

export const VARIABLE_NAME = "[A-Za-z][A-Za-z0-9_-]*";
const BRACED = new RegExp(`\\{(${VARIABLE_NAME})\\}`, "g");
const BRACED_OR_ANGLED = new RegExp(`\\{(${VARIABLE_NAME})\\}|<(${VARIABLE_NAME})>`, "g");

/** A provider state's value `id` is also available as `{state-id}`, which a body is unlikely to have by chance. */
export const STATE_PREFIX = "state-";

export const isAddressVariable = (name: string): name is "host" | "port" => name === "host" || name === "port";
export const isLocationHeader = (header: string): boolean => header.toLowerCase() === "location";

/** Finds and fills the variables of a set of contracts. Any other text in braces is literal. */
export class Variables {
  readonly #names = new Set(["host", "port"]);
  /** The names that a Location header writes as `<name>`, which is Moscow's notation. */
  readonly #angled = new Set<string>();
  /** The names that are captured from a response cookie. */
  readonly #cookies = new Set<string>();
  readonly #examples = new Map<string, Json>();
  /** Moscow's glob pattern, whose first group is the name of a variable. */
  readonly #glob: RegExp | undefined;
  readonly #outer: Variables | undefined;

  constructor(
    contracts: readonly Contract[],
    more: { given?: Iterable<string>; glob?: RegExp; outer?: Variables } = {},
  ) {
    this.#outer = more.outer;
    const glob = more.glob ?? (more.outer ? more.outer.#glob : undefined);
    this.#glob = glob && new RegExp(glob, `${glob.flags.replace(/[gy]/g, "")}g`);
    for (const name of more.given ?? []) this.#names.add(name);
    for (const contract of contracts) this.#addNamesFrom(outlineOf(contract));
  }

  #addNamesFrom({ vars, verify, response }: Contract): void {
    for (const [name, example] of vars ? entriesOf(vars) : []) {
      this.#names.add(name);
      if (!this.#examples.has(name)) this.#examples.set(name, example);
    }
    for (const { name } of verify.capture) this.#names.add(name);
    for (const part of allParts(response)) {
      if ((part.kind !== "header" && part.kind !== "cookie") || part.value.kind !== "literal") continue;
      const pattern = this.#glob ?? (part.kind === "header" && isLocationHeader(part.name) ? BRACED_OR_ANGLED : BRACED);
      for (const [whole, first, angled] of part.value.text.matchAll(pattern)) {
        this.#names.add(first ?? angled ?? whole);
        if (part.kind === "cookie" || /^set-cookie$/i.test(part.name)) this.#cookies.add(first ?? whole);
        if (angled !== undefined && !this.#glob) this.#angled.add(angled);
      }
    }
  }

  has(name: string): boolean {
    return this.#names.has(name) || (this.#outer?.has(name) ?? false);
  }

  isCookie(name: string): boolean {
    return this.#cookies.has(name) || (this.#outer?.isCookie(name) ?? false);
  }

  #isAngled(name: string): boolean {
    return this.#angled.has(name) || (this.#outer ? this.#outer.#isAngled(name) : false);
  }

  /** Returns a variable's example from the contract's own `vars`, or else the first among all contracts. */
  example(name: string, contract?: Contract): Json | undefined {
    const own = getMember(contract?.vars, name);
    if (own !== undefined) return own;
    return this.#examples.has(name) ? this.#examples.get(name) : this.#outer?.example(name);
  }

  /** Splits a string into literal text and variables. In a body, `<name>` is markup and never a variable. */
  split(text: string, place: "body" | "field" = "field"): TextPiece[] {
    if (!this.#glob && !text.includes("{") && !text.includes("<")) return [text];
    const pieces = splitBy(text, BRACED_OR_ANGLED, ([, braced, angled]) => {
      if (braced !== undefined) return this.has(braced) ? braced : undefined;
      return place === "field" && this.#isAngled(angled ?? "") ? angled : undefined;
    });
    const glob = this.#glob;
    if (!glob) return pieces;
    const known = ([whole, name = whole]: RegExpMatchArray): string | undefined => (this.has(name) ? name : undefined);
    return pieces.flatMap((piece) => (typeof piece === "string" ? splitBy(piece, glob, known) : piece));
  }

  namesIn(text: string, place?: "body" | "field"): string[] {
    const names: string[] = [];
    for (const piece of this.split(text, place)) if (typeof piece !== "string") names.push(piece.name);
    return names;
  }

  /** Calls `fill` with a filler that changes nothing, and returns the variables that it was asked to fill. */
  namesUsedBy(fill: (filler: VariableFiller) => unknown): string[] {
    const names: string[] = [];
    const text: VariableFiller["text"] = (written, place) => {
      names.push(...this.namesIn(written, place));
      return written;
    };
    const json: VariableFiller["json"] = (value) => {
      for (const written of stringsIn(value)) text(written);
      return value;
    };
    fill({ text, json });
    return names;
  }

  /** Returns the variable's name if the whole string is one variable. */
  soleName(text: string): string | undefined {
    const pieces = this.split(text);
    return pieces.length === 1 && typeof pieces[0] === "object" ? pieces[0].name : undefined;
  }

  fill(
    text: string,
    lookup: VariableLookup,
    place?: "body" | "field",
    escapeValue: ValueEscaper = (value) => value,
  ): string {
    let filled = "";
    for (const piece of this.split(text, place)) {
      filled += typeof piece === "string" ? piece : escapeValue(toText(lookup(piece.name)), filled);
    }
    return filled;
  }

  /** Fills the variables in JSON. A string that is exactly one variable gets its value and type from `typed`. */
  fillJson(value: Json, lookup: VariableLookup, typed: VariableLookup): Json {
    if (stringsIn(value).every((text) => this.namesIn(text).length === 0)) return value;
    return mapLeaves(value, (leaf) => {
      if (typeof leaf !== "string") return leaf;
      const name = this.soleName(leaf);
      return name === undefined ? this.fill(leaf, lookup) : typed(name);
    });
  }
}

function splitBy(text: string, pattern: RegExp, nameOf: (match: RegExpMatchArray) => string | undefined): TextPiece[] {
  const pieces: TextPiece[] = [];
  let end = 0;
  for (const match of text.matchAll(pattern)) {
    const name = nameOf(match);
    if (name === undefined) continue;
    if (match.index > end) pieces.push(text.slice(end, match.index));
    pieces.push({ name });
    end = match.index + match[0].length;
  }
  if (end < text.length || end === 0) pieces.push(text.slice(end));
  return pieces;
}

/** Converts a value to the type of its example, such as "7" to 7. Returns undefined if that is not possible. */
export function convertToTypeOf(example: Json | undefined, value: Json): Json | undefined {
  if (typeof example === "string") return toText(value);
  if (typeof value !== "string") return value;
  if (isNumber(example)) return NUMBER_TEXT.test(value) ? parseNumber(value) : undefined;
  if (typeof example === "boolean") return value === "true" || value === "false" ? value === "true" : undefined;
  return value;
}
