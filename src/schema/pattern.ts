import { parseRegex } from "../languages/regex/parse.js";
import { safeLength, withinTimeLimit } from "../languages/regex/time-limit.js";
import { memoize } from "../util/collections.js";
import { errorMessage, ParseError, tryParse } from "../util/errors.js";

function toRegExp(pattern: string): RegExp {
  try {
    return new RegExp(pattern, "u");
  } catch {
    // Real schemas often have escapes that are illegal with the Unicode flag.
    try {
      return new RegExp(pattern);
    } catch (error) {
      throw new ParseError(errorMessage(error), 0);
    }
  }
}

/** Compiles a schema's `pattern`. A match that could backtrack for long runs under a time limit. */
export const schemaPattern = memoize((pattern: string): { test(text: string): boolean; toString(): string } => {
  const native = toRegExp(pattern);
  // Java's syntax is close enough to JavaScript's for estimating how much a pattern can backtrack.
  const safe = tryParse(() => safeLength(parseRegex(pattern).root, true)) ?? -1;
  return {
    test: (text) => (text.length <= safe ? native.test(text) : withinTimeLimit(pattern, () => native.test(text))),
    toString: () => String(native),
  };
});

/** Escapes each `{` that starts no repeat count. JavaScript reads it as a character, and Java's syntax rejects it. */
export const literalBraces = (pattern: string): string =>
  pattern.replace(/\\[pP]\{[^}]*\}|\\.|\{\d+,?\d*\}|\{/g, (piece) => (piece === "{" ? "\\{" : piece));
