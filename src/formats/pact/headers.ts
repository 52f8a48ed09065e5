import type { Pair } from "../../http/text.js";
import { literalPattern } from "../literal.js";
import { rulesBelow } from "./cascade.js";
import type { PactRules } from "./matchers.js";
import { headerPattern } from "./text-rules.js";

/** Our verifier ignores letter case in the values of these headers. Pact does not, so they get an exact pattern. */
const CASE_INSENSITIVE_VALUES = /^(accept|access-control-|(cdn-)?cache-control$|content-language$|pragma$|vary$)/i;

/** How Pact compares a header: by its rule, as a media type or as a list. Undefined means plain equality. */
export function headerTest(
  [name, value]: Pair,
  rules: PactRules,
  isResponse = false,
): { matches: string } | { mediaType: string } | undefined {
  const own = rulesBelow(rulesBelow(rules, "header"), name.toLowerCase());
  if (own.isEmpty) {
    if (/^set-cookie$/i.test(name)) return undefined;
    const isMediaType = /^content-type$/i.test(name) || (/^accept$/i.test(name) && /^[^,]+\/[^,]+$/.test(value));
    // Each client chooses its own multipart boundary, so that parameter is not compared.
    if (isMediaType) return { mediaType: value.replace(/;\s*boundary=[^;]*/i, "") };
  }
  const matches =
    headerPattern(own, value) ?? (isResponse && CASE_INSENSITIVE_VALUES.test(name) ? literalPattern(value) : undefined);
  return matches === undefined ? undefined : { matches };
}
