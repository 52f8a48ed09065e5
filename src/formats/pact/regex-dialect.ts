import { javaRegex } from "../../languages/regex/regex.js";
import { tryParse } from "../../util/errors.js";

// A pact's patterns are in Java's dialect or in Ruby's, which Pact's Rust core also uses. The file does not say which.

const POSIX_CLASSES = new Map(
  "Alpha Alnum Digit XDigit Upper Lower Space Blank Punct Graph Print Cntrl ASCII"
    .split(" ")
    .map((name) => [name.toLowerCase(), `\\p{${name}}`]),
).set("word", "\\w");

const withPosixClasses = (regex: string): string =>
  regex.replace(/\\.|\[:(\w+):\]/gs, (token, name: string | undefined) => POSIX_CLASSES.get(name ?? "") ?? token);

const RUBY_TOKENS = /\\[pPx]\{[^}]*\}|\\.|\(\?#[^)]*\)|\(\?<\w+>|\(\?[imx-]+[:)]|\{\d+(?:,\d*)?\}|\{,\d+\}|\{/gs;

function fromRuby(regex: string): string {
  return regex.replace(RUBY_TOKENS, (token) => {
    if (token === "{") return "\\{";
    if (token === "\\h") return "\\p{XDigit}";
    if (token === "\\H") return "\\P{XDigit}";
    if (token.startsWith("{,")) return `{0${token.slice(1)}`;
    if (token.startsWith("(?#")) return "";
    if (token.startsWith("(?<")) return token.replaceAll("_", "");
    // Ruby's flag `m` lets a dot match a line break, which is `s` in Java.
    return token.startsWith("(?") ? token.replace("m", "s") : token;
  });
}

/**
 * Converts a pattern to a Java pattern for a whole value. Pact libraries check the example against its pattern before
 * they write it, so the first translation that matches the example is taken. The last candidate is for Ruby, which
 * searches for the pattern anywhere in the value.
 */
export function toJavaDialect(regex: string, example: string): string {
  const java = withPosixClasses(regex);
  const ruby = fromRuby(java);
  const fits = (pattern: string): boolean | undefined => tryParse(() => javaRegex(pattern).matches(example));
  const candidates = example === "" ? [java, ruby] : [java, ruby, `(?s:.*?)(?m:${ruby})(?s:.*)`];
  return candidates.find(fits) ?? candidates.find((candidate) => fits(candidate) !== undefined) ?? regex;
}
