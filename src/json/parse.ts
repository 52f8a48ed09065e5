import { ParseError } from "../util/errors.js";
import { MAX_DEPTH } from "../util/limits.js";
import { Scanner } from "../util/scanner.js";
import { type Json, type JsonKey, objectFrom, parseNumber } from "./value.js";

export interface JsonSyntax {
  /** Accepts comments, trailing commas, raw line breaks in strings, and text after the value. */
  lenient?: boolean;
  /** Accepts strings in single quotes, as WireMock does. */
  singleQuotes?: boolean;
  onTrailingText?: (offset: number) => void;
  /** Called for each member of an object or array. The members of the root value have depth 1. */
  onMember?: (member: JsonMember, depth: number) => void;
}

export interface JsonMember {
  key: JsonKey;
  keyStart: number;
  start: number;
  end: number;
  repeated: boolean;
}

// Finds what JSON.parse would change: the order of integer keys, and the notation or the digits of a number.
const CHANGED_BY_NATIVE_PARSE = /"\d+"\s*:|[:,[]\s*(?:-0(?![.\d])|-?(?:\d+\.\d*0(?!\d)|[\d.]+[eE]|[\d.]{16}|0\.0{6}))/;
const SPACE = /[ \t\r\n]+/y;
const SPACE_OR_COMMENT = /[\s\u200b]+|\/\/[^\r\n]*|\/\*[\s\S]*?\*\//y;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const WORD = /true|false|null/y;
const STRING_RUN = /[^"\\]*/y;
const SINGLE_QUOTED_RUN = /[^'\\]*/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const CONTROL = /[^ -\uffff]/;

const LOOKALIKES: [RegExp, string][] = [
  [/，|、/, "a full-width comma: use ,"],
  [/：/, "a full-width colon: use :"],
  [/[“”„＂]/, 'a curly quote: use the straight "'],
  [/['‘’]/, 'a single quote: JSON strings use "'],
  [/`/, 'a backtick: remove the Markdown fence, or quote with "'],
  [/[｛｝［］【】]/, "a full-width bracket: use { } or [ ]"],
];

/** Parses JSON, and keeps the order of keys and every digit of numbers. */
export function parseJson(text: string, syntax: JsonSyntax = {}): Json {
  if (!syntax.onMember && !CHANGED_BY_NATIVE_PARSE.test(text)) {
    const value = nativeParse(text);
    if (value !== undefined) return value;
  }
  const reader = new JsonReader(text, syntax);
  const value = reader.value();
  reader.skipSpace();
  if (!reader.done && !(syntax.lenient && typeof value === "object")) reader.unexpected("the end");
  if (!reader.done) syntax.onTrailingText?.(reader.at);
  return value;
}

/** Returns where the value at an offset starts and ends, and where each of its direct members is. */
export function locateMembers(
  text: string,
  offset: number,
): { start: number; end: number; members: Map<JsonKey, JsonMember> } {
  const members = new Map<JsonKey, JsonMember>();
  const onMember = (member: JsonMember, depth: number): unknown => depth === 1 && members.set(member.key, member);
  const reader = new JsonReader(text, { lenient: true, onMember });
  reader.at = offset;
  reader.skipSpace();
  const start = reader.at;
  reader.value();
  return { start, end: reader.at, members };
}

function nativeParse(text: string): Json | undefined {
  try {
    const value = JSON.parse(text) as Json;
    return typeof value === "number" || (text.length > MAX_DEPTH && isTooDeep(value, 1)) ? undefined : value;
  } catch {
    // The caller then parses the text with JsonReader, whose errors name the cause and the place.
    return undefined;
  }
}

function isTooDeep(value: Json, depth: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return depth > MAX_DEPTH || Object.values(value).some((item) => isTooDeep(item, depth + 1));
}

class JsonReader extends Scanner {
  readonly #syntax: JsonSyntax;

  constructor(text: string, syntax: JsonSyntax) {
    super(text);
    this.#syntax = syntax;
  }

  override skipSpace(): void {
    while (this.skip(this.#syntax.lenient ? SPACE_OR_COMMENT : SPACE));
  }

  override unexpected(wanted: string): never {
    const lookalike = LOOKALIKES.find(([pattern]) => pattern.test(this.peek()));
    return lookalike ? this.fail(`${this.peek()} is ${lookalike[1]}`) : super.unexpected(wanted);
  }

  value(): Json {
    this.skipSpace();
    if (this.#isAtString()) return this.#string();
    if (this.eat("[")) return this.nested(() => this.#members("]").map(([, item]) => item));
    if (this.eat("{")) return this.nested(() => objectFrom(this.#members("}")));
    const number = this.take(NUMBER);
    if (number !== undefined) return parseNumber(number);
    return JSON.parse(this.take(WORD) ?? this.unexpected("a value")) as Json;
  }

  #members(close: "]" | "}"): [string, Json][] {
    const entries: [string, Json][] = [];
    const { onMember, lenient } = this.#syntax;
    const seen = onMember && close === "}" ? new Set<JsonKey>() : undefined;
    this.skipSpace();
    if (this.eat(close)) return entries;
    for (;;) {
      const keyStart = this.at;
      const key = close === "}" ? this.#key() : entries.length;
      const start = this.at;
      entries.push([String(key), this.value()]);
      onMember?.({ key, keyStart, start, end: this.at, repeated: seen?.has(key) ?? false }, this.depth);
      seen?.add(key);
      this.skipSpace();
      if (this.eat(close)) return entries;
      if (!this.eat(",")) this.unexpected(`"," or "${close}"`);
      this.skipSpace();
      if (lenient && this.eat(close)) return entries;
    }
  }

  #isAtString(): boolean {
    return this.peek() === '"' || (this.peek() === "'" && this.#syntax.singleQuotes === true);
  }

  #key(): string {
    if (!this.#isAtString()) this.unexpected("a key in double quotes");
    const key = this.#string();
    this.skipSpace();
    this.expect(":");
    this.skipSpace();
    return key;
  }

  #string(): string {
    const quote = this.peek();
    const start = this.at++;
    let text = "";
    for (;;) {
      const run = this.take(quote === '"' ? STRING_RUN : SINGLE_QUOTED_RUN) ?? "";
      if (CONTROL.test(run)) text += this.#withControls(run);
      else text += run;
      if (this.eat(quote)) return text;
      if (this.done) throw new ParseError("this string is never closed", start);
      text += JSON.parse(`"${this.take(ESCAPE) ?? this.fail("a backslash in JSON must be doubled: \\\\")}"`);
    }
  }

  #withControls(run: string): string {
    const start = this.at - run.length;
    if (!this.#syntax.lenient) throw new ParseError("a raw control character in a string", start + run.search(CONTROL));
    const curly = /[“”](?=\s*[,:}\]\r\n])/.exec(run);
    // If a string has a curly quote and then runs past the end of its line, the curly quote was meant to close it.
    if (curly && /^[^\n]*\n[\s{}[\],]*$/.test(run)) {
      throw new ParseError(`${curly[0]} is a curly quote: use the straight "`, start + curly.index);
    }
    return run.replaceAll("\r\n", "\n");
  }
}
