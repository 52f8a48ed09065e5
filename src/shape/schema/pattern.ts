import { safeLength, withinTimeLimit } from "../../languages/regex/guard.js";
import { parseRegex } from "../../languages/regex/parse.js";
import { memoize } from "../../util/collections.js";
import { errorMessage, ParseError, tryParse } from "../../util/errors.js";

function nativeOf(pattern: string): RegExp {
  try {
    return new RegExp(pattern, "u");
  } catch {
    // Schemas in the wild escape characters that the Unicode flag does not let them.
    try {
      return new RegExp(pattern);
    } catch (error) {
      throw new ParseError(errorMessage(error), 0);
    }
  }
}

/** A schema's `pattern`, which cannot hang the process. */
export const schemaPattern = memoize((pattern: string): { test(text: string): boolean; toString(): string } => {
  const native = nativeOf(pattern);
  // Java's syntax is near enough to say how far a pattern can backtrack.
  const safe = tryParse(() => safeLength(parseRegex(pattern).root, true)) ?? -1;
  return {
    test: (text) => (text.length <= safe ? native.test(text) : withinTimeLimit(pattern, () => native.test(text))),
    toString: () => String(native),
  };
});
