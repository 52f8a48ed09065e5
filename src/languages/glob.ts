import { memoize } from "../util/collections.js";
import { ParseError } from "../util/errors.js";
import { quoteRegex } from "./regex/quote.js";
import { type JavaRegex, javaRegex } from "./regex/regex.js";

export const isGlob = (text: string): boolean => /[*?[{]/.test(text);

/** Compiles a Java glob, as Moco uses it: `*` and `?` match within a folder, and `**` matches any text. */
export const javaGlob = memoize((glob: string): JavaRegex => {
  let openBraces = 0;
  const pattern = glob.replace(/\*\*|\[[^\]]+\]|[\s\S]/gu, (token) => {
    if (token === "**") return ".*";
    if (token === "*" || token === "?") return token === "*" ? "[^/]*" : "[^/]";
    if (token.startsWith("[") && token.length > 1) return token.replace(/^\[!/, "[^");
    if (token === "," && openBraces > 0) return "|";
    if (token !== "{" && (token !== "}" || openBraces === 0)) return quoteRegex(token);
    openBraces += token === "{" ? 1 : -1;
    return token === "{" ? "(?:" : ")";
  });
  if (openBraces > 0) throw new ParseError(`a "{" is never closed`, glob.length);
  return javaRegex(pattern);
});
