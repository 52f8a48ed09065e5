import { javaRegex } from "../../languages/regex/regex.js";
import { tryParse } from "../../util/errors.js";

// Pact runs a pattern on Java's engine, or on Ruby's, which its Rust core uses too. A file does not say which.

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
    // Ruby's m lets a dot take a line break.
    return token.startsWith("(?") ? token.replace("m", "s") : token;
  });
}

/**
 * A pattern in Java's dialect, for a whole value. Every Pact holds an example against its pattern before it writes them,
 * so the reading that the example fits is the writer's. Ruby only searches for a pattern, and the others cover the value.
 */
export function javaPattern(regex: string, example: string): string {
  const java = withPosixClasses(regex);
  const ruby = fromRuby(java);
  const fits = (pattern: string): boolean | undefined => tryParse(() => javaRegex(pattern).matches(example));
  const readings = example === "" ? [java, ruby] : [java, ruby, `(?s:.*?)(?m:${ruby})(?s:.*)`];
  return readings.find(fits) ?? readings.find((reading) => fits(reading) !== undefined) ?? regex;
}
