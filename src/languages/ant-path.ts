import { memoize } from "../util/collections.js";
import { Scanner } from "../util/scanner.js";
import { quoteRegex } from "./regex/quote.js";

export interface AntPath {
  /** A Java pattern in which the variable `names[N]` is the group `vN`. */
  pattern: string;
  names: string[];
}

const ANY_SEGMENTS = /\/\*\*(?=\/|$)/y;
const VARIABLE = /\{([^/:{}]+)(?::((?:[^{}\\]|\\.|\{[^{}]*\})+))?\}/y;
const LITERAL = /[^/*?{]+|[\s\S]/y;

/**
 * Translates the pattern of Moco's `path` operator. `?`, `*`, `{name}` and `{name:regex}` match inside a segment, and
 * `**` matches any segments.
 */
export const antPath = memoize((path: string): AntPath => {
  const scanner = new Scanner(path);
  const names: string[] = [];
  let pattern = "";
  while (!scanner.done) {
    const variable = scanner.groups(VARIABLE);
    if (variable) {
      pattern += `(?<v${names.length}>${variable[2] ?? "[^/]+"})`;
      names.push(variable[1] as string);
    } else if (scanner.skip(ANY_SEGMENTS)) pattern += "(?:/(?s:.*))?";
    else if (scanner.eat("*")) pattern += "[^/]*";
    else if (scanner.eat("?")) pattern += "[^/]";
    else pattern += quoteRegex(scanner.take(LITERAL) ?? "");
  }
  return { pattern, names };
});
