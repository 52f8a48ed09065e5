import { toText } from "../json/print.js";
import { isNumber, type Json, type JsonKey } from "../json/value.js";
import {
  isCredential,
  isCursorKey,
  isIdKey,
  isJwt,
  isUniqueAmongIds,
  isUniqueAnywhere,
  lastKey,
  wordsOf,
} from "../model/value-heuristics.js";
import { getOrCreate, UniqueNames } from "../util/collections.js";
import { areBothPeople, isPlural, isRpcEndpoint, resourceName, resourceOfKey } from "./resource-names.js";

/** A value that may be different when the session is repeated, or that is a secret and must not be written. */
export interface RecordedValue {
  /**
   * These come from the provider: an `id`, a `token` (any secret), a `moment` (a time), a `link`, and a `code` (any
   * other generated value).
   * These come from the consumer: a `password` (any secret), its `own` UUIDs and times, and a `constant` (an id that it
   * knew beforehand).
   */
  role: "id" | "token" | "moment" | "code" | "link" | "password" | "own" | "constant";
  text: string;
  /** The value that is written to the contract. For a secret it is a made-up one. */
  example: Json;
  /** For an id, the resource that it identifies, such as "post". */
  resource?: string;
  /** The name from which the name of its variable is made. */
  baseName: string;
  /** The name of its variable, once it has one. */
  name?: string;
  /** True if it occurs in JSON both as a number and as a string, so that each contract needs its own example. */
  hasTwoTypes?: boolean;
}

/** A piece of a recorded string: literal text, or a value. */
export type RecordedPiece = string | RecordedValue;

/** Matches a word without the quotes, slashes and full stops around it. */
export const WORD = /[\w+~-]+(?:[.:][\w+~-]+)*=*/g;

const base64url = (value: object): string => Buffer.from(JSON.stringify(value)).toString("base64url");

/** Returns a harmless substitute for a secret. A JWT stays a JWT, since a consumer may read its expiry. */
function redacted(secret: Json, suffix: string): Json {
  if (isNumber(secret)) return 0;
  const head = isJwt(toText(secret)) ? `${base64url({ alg: "none" })}.${base64url({ exp: 4102444800 })}.` : "";
  return `${head}redacted${suffix}`;
}

/** The ids, secrets and other changing values of a recorded session, and the names of their variables. */
export class RecordedValues {
  /** The values by their text, the latest first. */
  readonly #values = new Map<string, RecordedValue[]>();
  readonly #secrets = new Set<RecordedValue>();
  readonly #names: UniqueNames;
  #tokens = 0;
  /** The strings that the consumer has sent. If a response has one of these, the provider did not generate it. */
  readonly sent = new Set<string>();

  /** No variable is named like a word of existing files (`taken`) or one in braces in the traffic (`braced`). */
  constructor(
    readonly taken: ReadonlySet<string>,
    braced: Iterable<string>,
  ) {
    this.#names = new UniqueNames(["host", "port", ...braced], "-");
  }

  add(role: RecordedValue["role"], leaf: Json, baseName: string, resource?: string): RecordedValue {
    const isSecret = role === "token" || role === "password";
    const example = isSecret ? redacted(leaf, role === "token" ? `-${++this.#tokens}` : "") : leaf;
    const value = { role, text: toText(leaf), example, resource, baseName };
    getOrCreate(this.#values, value.text, (): RecordedValue[] => []).unshift(value);
    if (isSecret && isUniqueAnywhere(value.text)) this.#secrets.add(value);
    return value;
  }

  /** Gives the value a variable, unless it has one, and returns the variable's name. */
  makeVariable(value: RecordedValue): string {
    if (value.name !== undefined) return value.name;
    // A password's variable has the same name as its key in every recording, because people type that name after --var.
    const isPassword = value.role === "password";
    const baseName = isPassword ? value.baseName : wordsOf(value.baseName).join("-");
    const stem = baseName.replace(/[^\w-]/g, "-").replace(/^[^A-Za-z]+/, "") || "value";
    value.name = this.#names.take(stem, (name) => isPassword || !this.taken.has(name));
    return value.name;
  }

  find(text: string, fits: (value: RecordedValue) => boolean = () => true): RecordedValue | undefined {
    return this.#values.get(text)?.find(fits);
  }

  /** Finds a known id of this resource, or one of another resource that is too unusual to be equal by chance. */
  findId(text: string, kind: string): RecordedValue | undefined {
    const isOfKind = (value: RecordedValue): boolean => value.resource === kind;
    return (
      this.find(text, isOfKind) ??
      this.find(text, (value) => areBothPeople(kind, value.resource ?? "")) ??
      this.find(text, ({ role }) => role === "id" && isRpcEndpoint(kind)) ??
      (isUniqueAmongIds(text) ? this.find(text) : undefined)
    );
  }

  /** Finds the known value for the text at a path in a body, form or query. The exchange is about `subject`. */
  findAt(path: readonly JsonKey[], text: string, subject: string): RecordedValue | undefined {
    const key = lastKey(path);
    if (isCredential(path, text)) return this.findSecret(text);
    const kind = resourceOfKey(path, subject);
    if (isIdKey(key)) return this.findId(text, kind);
    // In "post": 2 and "posts": [2] the number is the id of a post, but in "posts": 2 it is a count.
    const mayRefer = !isPlural(key) || typeof path.at(-1) === "number";
    const hasSameName = (value: RecordedValue): boolean => {
      if (isCursorKey(key)) return value.role === "id" ? value.resource === subject : isCursorKey(value.baseName);
      return value.role === "id"
        ? mayRefer && value.resource === kind
        : resourceName(value.baseName) === resourceName(key);
    };
    return this.find(text, hasSameName) ?? this.#findUnmistakable(text);
  }

  findSecret(text: string): RecordedValue | undefined {
    return this.find(text, ({ role }) => role === "token" || role === "password") ?? this.#findUnmistakable(text);
  }

  #findUnmistakable(text: string): RecordedValue | undefined {
    return isUniqueAnywhere(text) ? this.find(text, ({ role }) => role !== "constant" && role !== "link") : undefined;
  }

  /** Splits free text at the known values that cannot be there by chance. A secret is found even inside a word. */
  split(text: string): RecordedPiece[] {
    for (const secret of this.#secrets) {
      const written = [secret.text, encodeURIComponent(secret.text)].find((each) => text.includes(each));
      if (written === undefined) continue;
      return text.split(written).flatMap((part, index) => [...(index > 0 ? [secret] : []), ...this.split(part)]);
    }
    return splitAtValues(text, WORD, ([word]) => this.#findUnmistakable(word));
  }
}

/** Splits a string at each match for which `known` returns a value. `rest` splits the text between those matches. */
export function splitAtValues(
  text: string,
  pattern: RegExp,
  known: (match: RegExpExecArray) => RecordedValue | undefined,
  rest: (text: string) => RecordedPiece[] = (literal) => [literal],
): RecordedPiece[] {
  const pieces: RecordedPiece[][] = [];
  let end = 0;
  for (const match of text.matchAll(pattern)) {
    const value = known(match);
    if (!value) continue;
    pieces.push(rest(text.slice(end, match.index)), [value]);
    end = match.index + match[0].length;
  }
  return [...pieces, rest(text.slice(end))].flat().filter((piece) => piece !== "");
}

export const valuesIn = (pieces: readonly RecordedPiece[]): RecordedValue[] =>
  pieces.filter((piece) => typeof piece !== "string");

/** Prints the pieces for a contract. A value is printed as its variable if it has one, and as its example otherwise. */
export function printPieces(pieces: readonly RecordedPiece[]): string {
  const printValue = ({ name, example }: RecordedValue): string => (name === undefined ? toText(example) : `{${name}}`);
  return pieces.map((piece) => (typeof piece === "string" ? piece : printValue(piece))).join("");
}
