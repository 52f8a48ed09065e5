import { textOf } from "../json/print.js";
import { isNumber, type Json, type Key } from "../json/value.js";
import { ensure } from "../util/collections.js";
import { isAlike, isCursorKey, isGateway, isIdKey, isPlural, kindAt, kindIn, lastKey, wordsOf } from "./nouns.js";
import { isCredential, isDistinctive, isJwt, isUnmistakable } from "./signs.js";

/** A value that may be another when the session is played again, or that must not be written. */
export interface Value {
  /**
   * The provider hands out an `id`, a `token` (a secret), a `moment`, a `link` and any other `code`. The consumer brings a
   * `password` (any secret) and its `own` UUIDs and times, and knows a `constant` id from elsewhere.
   */
  role: "id" | "token" | "moment" | "code" | "link" | "password" | "own" | "constant";
  text: string;
  /** What is written for it. */
  example: Json;
  /** What it is the id of. */
  kind?: string;
  /** What its variable would be called. */
  stem: string;
  /** Its variable, once it needs one. */
  name?: string;
  /** It stands in JSON both as a number and as text, so each contract gives its own example. */
  hasTwoTypes?: boolean;
}

/** Literal text, or a value. */
export type Piece = string | Value;

/** Words of text, without the quotes, slashes and full stops around them. */
export const WORD = /[\w+~-]+(?:[.:][\w+~-]+)*=*/g;

const base64url = (value: object): string => Buffer.from(JSON.stringify(value)).toString("base64url");

/** A consumer may read a JWT's expiry, so one is replaced by another, which holds until 2100. */
function redacted(secret: Json, suffix: string): Json {
  if (isNumber(secret)) return 0;
  const head = isJwt(textOf(secret)) ? `${base64url({ alg: "none" })}.${base64url({ exp: 4102444800 })}.` : "";
  return `${head}redacted${suffix}`;
}

/** The values of a session so far, and the names of its variables. */
export class Ledger {
  /** By their text, the latest first. */
  readonly #values = new Map<string, Value[]>();
  readonly #secrets = new Set<Value>();
  readonly #names: Set<string>;
  #tokens = 0;
  /** The texts that the consumer has sent. The provider did not make these up. */
  readonly sent = new Set<string>();

  /** `taken` may be variables of other files, and `braced` is text in braces that must stay text. */
  constructor(
    readonly taken: ReadonlySet<string>,
    braced: Iterable<string>,
  ) {
    this.#names = new Set(["host", "port", ...braced]);
  }

  add(role: Value["role"], leaf: Json, stem: string, kind?: string): Value {
    const isSecret = role === "token" || role === "password";
    const example = isSecret ? redacted(leaf, role === "token" ? `-${++this.#tokens}` : "") : leaf;
    const value = { role, text: textOf(leaf), example, kind, stem };
    ensure(this.#values, value.text, (): Value[] => []).unshift(value);
    if (isSecret && isUnmistakable(value.text)) this.#secrets.add(value);
    return value;
  }

  /** Makes the value a variable. */
  use(value: Value): string {
    if (value.name !== undefined) return value.name;
    // A password is called by its key in every recording, since people type it after --var.
    const isPassword = value.role === "password";
    const spelt = isPassword ? value.stem : wordsOf(value.stem).join("-");
    const stem = spelt.replace(/[^\w-]/g, "-").replace(/^[^A-Za-z]+/, "") || "value";
    const isFree = (name: string): boolean => !this.#names.has(name) && (isPassword || !this.taken.has(name));
    let name = stem;
    for (let count = 2; !isFree(name); count++) name = `${stem}-${count}`;
    this.#names.add(name);
    value.name = name;
    return name;
  }

  find(text: string, fits: (value: Value) => boolean = () => true): Value | undefined {
    return this.#values.get(text)?.find(fits);
  }

  /** An id is known by what it is the id of. Its digits alone are enough only if they could hardly be another's. */
  findId(text: string, kind: string): Value | undefined {
    const isOfKind = (value: Value): boolean => value.kind === kind;
    return (
      this.find(text, isOfKind) ??
      this.find(text, (value) => isAlike(kind, value.kind ?? "")) ??
      this.find(text, ({ role }) => role === "id" && isGateway(kind)) ??
      (isDistinctive(text) ? this.find(text) : undefined)
    );
  }

  /** The known value that stands at a path in a body, a form or a query that is about `subject`. */
  findAt(path: readonly Key[], text: string, subject: string): Value | undefined {
    const key = lastKey(path);
    if (isCredential(path, text)) return this.findSecret(text);
    const kind = kindAt(path, subject);
    if (isIdKey(key)) return this.findId(text, kind);
    // "post": 2 and "posts": [2] name a post, but "posts": 2 counts them.
    const mayRefer = !isPlural(key) || typeof path.at(-1) === "number";
    const isNamesake = (value: Value): boolean => {
      if (isCursorKey(key)) return value.role === "id" ? value.kind === subject : isCursorKey(value.stem);
      return value.role === "id" ? mayRefer && value.kind === kind : kindIn(value.stem) === kindIn(key);
    };
    return this.find(text, isNamesake) ?? this.#findUnmistakable(text);
  }

  findSecret(text: string): Value | undefined {
    return this.find(text, ({ role }) => role === "token" || role === "password") ?? this.#findUnmistakable(text);
  }

  #findUnmistakable(text: string): Value | undefined {
    return isUnmistakable(text) ? this.find(text, ({ role }) => role !== "constant" && role !== "link") : undefined;
  }

  /** Free text, with the values in it that cannot be mistaken. A secret is found also within a word. */
  split(text: string): Piece[] {
    for (const secret of this.#secrets) {
      const spelling = [secret.text, encodeURIComponent(secret.text)].find((each) => text.includes(each));
      if (spelling === undefined) continue;
      return text.split(spelling).flatMap((part, index) => [...(index > 0 ? [secret] : []), ...this.split(part)]);
    }
    return piecesOf(text, WORD, ([word]) => this.#findUnmistakable(word));
  }
}

/** A text in which each match that is `known` is that value. `rest` splits what is between them. */
export function piecesOf(
  text: string,
  pattern: RegExp,
  known: (match: RegExpExecArray) => Value | undefined,
  rest: (text: string) => Piece[] = (literal) => [literal],
): Piece[] {
  const pieces: Piece[][] = [];
  let end = 0;
  for (const match of text.matchAll(pattern)) {
    const value = known(match);
    if (!value) continue;
    pieces.push(rest(text.slice(end, match.index)), [value]);
    end = match.index + match[0].length;
  }
  return [...pieces, rest(text.slice(end))].flat().filter((piece) => piece !== "");
}

export const valuesIn = (pieces: readonly Piece[]): Value[] => pieces.filter((piece) => typeof piece !== "string");

/** The text of a contract: a value is its variable if it has one, and else its example. */
export function spell(pieces: readonly Piece[]): string {
  const spellValue = ({ name, example }: Value): string => (name === undefined ? textOf(example) : `{${name}}`);
  return pieces.map((piece) => (typeof piece === "string" ? piece : spellValue(piece))).join("");
}
