import { NUMBER_TEXT } from "../json/value.js";
import { MocozError } from "../util/errors.js";
import { quoteRegex } from "./regex/quote.js";
import { javaRegex } from "./regex/regex.js";

/** A part of an expected response that is not known in advance: a value to capture, the time, a random number. */
export interface ResponsePlaceholder {
  /** A Java pattern without groups, which the actual text must match. */
  pattern: string;
  /** How it is shown in a failure message. */
  label: string;
  /** The variable that it captures. */
  captures?: string;
  range?: readonly [number, number];
}

/** The response depends on the time or on a random number in a way that no pattern can describe. */
export class UnpredictableError extends MocozError {
  override name = "UnpredictableError";
}

// Unicode reserves these code points for a program's internal use, so no response contains them.
const MARK = /\ufdd0(\d+)\ufdd1/;
const NUMBER_MARK = "\ufdd2";
const ANY_VALUE = "\ufdd3";
const STRING_OR_BARE = /"(?:[^"\\]|\\.)*"|[\w.+-]*(?:\ufdd0\d+\ufdd1[\w.+-]*)+/g;

export const hasPlaceholders = (text: string): boolean => text.includes("\ufdd0") || text === ANY_VALUE;

/**
 * The placeholders of one expected response. Rendering writes a marker into the text for each, and `match` turns the
 * markers into patterns.
 */
export class ResponsePlaceholders {
  /** The marker for a JSON value of any type. */
  static readonly anyValue = ANY_VALUE;
  readonly #placeholders: ResponsePlaceholder[] = [];

  mark(placeholder: ResponsePlaceholder): string {
    return `\ufdd0${this.#placeholders.push(placeholder) - 1}\ufdd1`;
  }

  /** Marks a JSON string as standing for a number with this text. */
  static asNumber(marked: string): string {
    return NUMBER_MARK + marked;
  }

  static isNumber(text: string): boolean {
    return text.startsWith(NUMBER_MARK);
  }

  /** Quotes the markers that stand for numbers in rendered JSON text, so that it can be parsed. */
  static quoteNumbers(json: string): string {
    return json.replace(STRING_OR_BARE, (token) =>
      token.startsWith('"') ? token : `"${ResponsePlaceholders.asNumber(token)}"`,
    );
  }

  #pieces(text: string): (string | ResponsePlaceholder)[] {
    const pieces = text.replace(NUMBER_MARK, "").split(MARK);
    return pieces.map((piece, index) => (index % 2 === 0 ? piece : (this.#placeholders[Number(piece)] ?? piece)));
  }

  describe(text: string): string {
    if (text === ANY_VALUE) return "any value";
    return this.#pieces(text).reduce<string>(
      (all, piece) => all + (typeof piece === "string" ? piece : piece.label),
      "",
    );
  }

  /**
   * Matches actual text against expected text with markers. It returns the captured values, or undefined if there is no
   * match. With `decodeUrl`, each captured value is one path segment or query value.
   */
  match(expected: string, actual: string, decodeUrl?: (text: string) => string): Map<string, string> | undefined {
    if (!hasPlaceholders(expected)) return expected === actual ? new Map() : undefined;
    const pieces = this.#pieces(expected);
    // A placeholder that is the whole URL captures the whole link, without decoding it.
    if (decodeUrl && pieces.filter(Boolean).length === 1 && /[/?]/.test(actual)) return this.match(expected, actual);
    const query = pieces.findIndex((piece) => typeof piece === "string" && piece.includes("?"));
    const inQuery = (piece: ResponsePlaceholder): boolean => query >= 0 && pieces.indexOf(piece) > query;
    const inUrl = (placeholder: ResponsePlaceholder): string => (inQuery(placeholder) ? "[^&#]+" : "[^/?#]+");
    const patternOf = (placeholder: ResponsePlaceholder): string =>
      decodeUrl && placeholder.captures ? inUrl(placeholder) : placeholder.pattern;
    const pattern = pieces.map((piece) => (typeof piece === "string" ? quoteRegex(piece) : `(${patternOf(piece)})`));
    const groups = javaRegex(pattern.join("")).groups(actual);
    if (!groups) return undefined;
    const captured = new Map<string, string>();
    for (const [index, placeholder] of pieces.filter((piece) => typeof piece !== "string").entries()) {
      const { captures, range } = placeholder;
      const raw = groups[index + 1] ?? "";
      const value = decodeUrl && captures ? decodeUrl(inQuery(placeholder) ? raw.replaceAll("+", " ") : raw) : raw;
      if (range && NUMBER_TEXT.test(value) && (Number(value) < range[0] || Number(value) > range[1])) return undefined;
      if (captures === undefined) continue;
      if ((captured.get(captures) ?? value) !== value) return undefined;
      captured.set(captures, value);
    }
    return captured;
  }
}
