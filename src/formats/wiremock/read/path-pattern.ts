// WireMock matches `urlPathPattern` against the path as it was sent, with its percent escapes. Our `uri` is decoded.
import type { RequestDefinition } from "../../../model/definition.js";

export const unanchored = (pattern: string): string => pattern.replace(/^\^|(?<!\\)\$$/g, "");

/** The pieces of a pattern that match the same paths whether or not those are decoded. */
const IGNORES_ESCAPES = new RegExp(
  [
    /(?:\.|\[\^\\?\/\])[*+]/, // any text, or any segment
    /\\[dw./-]|\[(?:[\w./~-]|\\[dw./-])+\]|[\w/~,;=:@!&'-]/, // characters that need no escape
    /\(\?<\w+>|[()|?*+^$]|\{\d+,?\d*\}/, // groups, repeats and anchors
  ]
    .map(({ source }) => source)
    .join("|"),
  "g",
);

const CHARACTER_TOKENS = /\\Q.*?(?:\\E|$)|\\[pP](?:\{\w+\}|\w)|\\.|\[\^?\]?(?:\\.|\[(?:\\.|[^\]])*\]|[^\]])*\]|\./gs;

/** Keeps a pattern from matching "?", so that on a whole request target it stops before the query. */
const withinPath = (pattern: string): string =>
  pattern.replace(CHARACTER_TOKENS, (token) => {
    if (token === ".") return "[^?]";
    return /^(\[|\\[SDWHVpP?])/.test(token) ? `[${token}&&[^?]]` : token;
  });

const seesEscapes = (pattern: string): boolean => pattern.replace(IGNORES_ESCAPES, "") !== "";

export const readPathPattern = (pattern: string): RequestDefinition =>
  seesEscapes(pattern)
    ? { target: { match: `(?:${withinPath(unanchored(pattern))})(?:\\?.*)?` } }
    : { uri: { match: pattern } };
