import { decode, decodeFile, withoutBom } from "../http/charset.js";
import { charsetOf } from "../http/media-type.js";
import { parseJson } from "../json/parse.js";
import type { Place } from "../json/place.js";
import type { Json, JsonKey } from "../json/value.js";
import type { Mismatch } from "../model/mismatch.js";
import { ParseError, tryParse } from "../util/errors.js";
import { MAX_DEPTH } from "../util/limits.js";
import { headerLines, type RestResponse } from "./response.js";

/** The body of a response or a message. Comparing it needs nothing but its bytes and its content type. */
export class ReceivedBody {
  #json: { value: ReceivedJson | undefined } | undefined;

  constructor(
    readonly bytes: Buffer,
    readonly type: string | undefined,
    readonly text = decode(bytes, charsetOf(type)),
  ) {}

  static of(response: RestResponse): ReceivedBody {
    const { buffer, byteOffset, length } = response.bytes;
    const [type] = headerLines(response, "content-type");
    return new ReceivedBody(Buffer.from(buffer, byteOffset, length), type, response.body);
  }

  /** Undefined unless the body is JSON. */
  get json(): ReceivedJson | undefined {
    const read = (text: string): ReceivedJson | undefined => ReceivedJson.read(withoutBom(text));
    // JSON may be in UTF-16 without a charset that says so. Zero bytes give that away.
    this.#json ??= {
      value: read(this.text) ?? (this.text.includes("\0") ? read(decodeFile(this.bytes).text) : undefined),
    };
    return this.#json.value;
  }

  notJsonMismatch(at: Place): Mismatch {
    let wanted = "JSON";
    try {
      parseJson(withoutBom(this.text));
    } catch (error) {
      if (error instanceof ParseError && /^\s*[[{]/.test(this.text)) wanted = `valid JSON (${error.message})`;
    }
    return { path: ["json"], wanted, actual: this.text || undefined, at };
  }
}

/** Finds the numbers that a double may not store exactly: those with more than 15 digits, or with a huge exponent. */
const LONG_NUMBER = /[\d.]{16,}(?:[eE][+-]?\d+)?|(?<![\d.])[\d.]+[eE][+-]?\d{3,}/g;
/** Finds a JSON value that is a number with many digits or a long exponent. It skips most digits inside strings. */
const LONG_NUMBER_VALUE = /(?:^|[:,[])\s*-?(?:[\d.]{16}|[\d.]+e[+-]?\d{3})/i;
const QUOTE = 0x22;
const COLON = 0x3a;
const BACKSLASH = 0x5c;

/** Counts the keys in valid JSON text. Each colon outside a string follows a key. */
function countKeysInText(text: string): number {
  let keys = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === COLON) keys++;
    if (code !== QUOTE) continue;
    for (let inner = text.charCodeAt(++at); inner !== QUOTE; inner = text.charCodeAt(++at))
      if (inner === BACKSLASH) at++;
  }
  return keys;
}

/** Counts the keys in a parsed value. Returns NaN if the value is nested too deeply. */
function countKeysInValue(value: unknown, depth: number): number {
  if (typeof value !== "object" || value === null) return 0;
  if (depth > MAX_DEPTH) return Number.NaN;
  let keys = 0;
  if (Array.isArray(value)) for (const item of value) keys += countKeysInValue(item, depth + 1);
  else for (const key in value) keys += 1 + countKeysInValue((value as Record<string, unknown>)[key], depth + 1);
  return keys;
}

/** A received JSON body. It is parsed with JSON.parse, and parsed again with exact numbers only if that is needed. */
export class ReceivedJson {
  #exact: Json | undefined;

  private constructor(
    readonly text: string,
    /** The value with its numbers as doubles, which is fast to parse and enough for most checks. */
    readonly approximate: Json,
    readonly keyCount: number,
  ) {}

  static read(text: string): ReceivedJson | undefined {
    let approximate: Json;
    try {
      approximate = JSON.parse(text);
    } catch {
      return undefined;
    }
    const keyCount = countKeysInValue(approximate, 1);
    return Number.isNaN(keyCount) ? undefined : new ReceivedJson(text, approximate, keyCount);
  }

  /** The value with every digit of its numbers. */
  get exact(): Json {
    this.#exact ??= tryParse(() => parseJson(this.text)) ?? this.approximate;
    return this.#exact;
  }

  hasRounded(numbers?: ReadonlySet<number>): boolean {
    if (!numbers) return LONG_NUMBER_VALUE.test(this.text);
    if (numbers.size === 0) return false;
    for (const [text] of this.text.matchAll(LONG_NUMBER))
      if (numbers.has(Number(text)) || numbers.has(-Number(text))) return true;
    return false;
  }

  /** Returns the path of each key that occurs twice in its object. */
  repeatedKeys(): JsonKey[][] {
    if (countKeysInText(this.text) === this.keyCount) return [];
    const paths: JsonKey[][] = [];
    // The parser reports a member after the members inside it, so each path is built from its last key to its first.
    const unfinished: JsonKey[][][] = [];
    parseJson(this.text, {
      onMember({ key, repeated }, depth) {
        const inside = unfinished[depth + 1]?.splice(0) ?? [];
        for (const path of inside) path.unshift(key);
        const own = repeated ? [[key]] : [];
        paths.push(...own);
        unfinished[depth] ??= [];
        for (const path of [...inside, ...own]) unfinished[depth].push(path);
      },
    });
    return paths;
  }
}
