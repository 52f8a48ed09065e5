import type { ASTNode, DocumentNode } from "graphql";
import { ParseError } from "../../util/errors.js";
import { lazy } from "../../util/lazy.js";
import { MAX_DEPTH } from "../../util/limits.js";

// The parser is a small part of the package, and only `check --graphql` needs the rest.
const parser = lazy<typeof import("graphql/language/parser.js")>("graphql/language/parser.js");
const lexer = lazy<typeof import("graphql/language/lexer.js")>("graphql/language/lexer.js");
const source = lazy<typeof import("graphql/language/source.js")>("graphql/language/source.js");
const stripper = lazy<typeof import("graphql/utilities/stripIgnoredCharacters.js")>(
  "graphql/utilities/stripIgnoredCharacters.js",
);

const MAX_TOKENS = 200_000;

export const offsetOf = (node: ASTNode): number => node.loc?.start ?? 0;

export const tooDeepError = (offset: number): ParseError =>
  new ParseError(`It is nested deeper than ${MAX_DEPTH} levels`, offset);

/** The parser is recursive and has no limit of its own, so the tokens are counted first. */
function checkLimits(text: string): void {
  const tokens = new (lexer().Lexer)(new (source().Source)(text));
  let depth = 0;
  for (let count = 0; tokens.advance().kind !== "<EOF>"; count++) {
    const { kind, start } = tokens.token;
    if (kind === "{" || kind === "[") depth++;
    if (kind === "}" || kind === "]") depth--;
    if (depth > MAX_DEPTH) throw tooDeepError(start);
    if (count > MAX_TOKENS) throw new ParseError(`It has more than ${MAX_TOKENS} tokens`, start);
  }
}

/** Parses a GraphQL document, or throws a ParseError. */
export function parseGraphql(text: string): DocumentNode {
  try {
    if (text.length > MAX_DEPTH) checkLimits(text);
    return parser().parse(text);
  } catch (error) {
    if (!(error instanceof Error && "positions" in error && Array.isArray(error.positions))) throw error;
    throw new ParseError(error.message.replace(/^Syntax Error: |\.$/g, ""), error.positions[0] ?? 0);
  }
}

/** A query's text without its spacing and comments. */
export const withoutLayout = ({ text }: { text: string }): string => stripper().stripIgnoredCharacters(text);
