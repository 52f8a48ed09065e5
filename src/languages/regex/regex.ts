import { memoize } from "../../util/collections.js";
import { errorMessage, ParseError } from "../../util/errors.js";
import { charSource, codePointOf } from "./char-set.js";
import { parseRegex, type RegexNode, type RegexTree } from "./parse.js";
import { safeLength, withinTimeLimit } from "./time-limit.js";

/** The whole match, then each group. */
export type RegexGroups = (string | undefined)[];

function translate(root: RegexNode): string {
  let atomics = 0;
  const source = (node: RegexNode): string => {
    switch (node.kind) {
      case "text":
        return Array.from(node.text, (char) => charSource(codePointOf(char))).join("");
      case "set":
        // Node 20 wrongly inverts a negated class inside a repeated group, unless it is nested in another class.
        return `[${node.source}]`;
      case "anchor":
        return node.source;
      case "sequence":
        return node.items.map(source).join("");
      case "choice":
        return `(?:${node.options.map(source).join("|")})`;
      case "group":
        return `(?<g${node.number}>${source(node.inner)})`;
      case "reference":
        return `\\k<g${node.number}>`;
      case "look":
        return `(${node.sign}${source(node.inner)})`;
      case "atomic": {
        // JavaScript has no atomic groups. A lookahead with a back reference does the same, since a lookahead never
        // backtracks.
        const name = `a${atomics++}`;
        return `(?=(?<${name}>${source(node.inner)}))\\k<${name}>`;
      }
      case "repeat":
        return `(?:${source(node.inner)}){${node.min},${Number.isFinite(node.max) ? node.max : ""}}${node.lazy ? "?" : ""}`;
    }
  };
  return source(root);
}

/** A Java pattern, translated for JavaScript's engine. A match that could backtrack for long has a time limit. */
export class JavaRegex {
  readonly pattern: string;
  readonly tree: RegexTree;
  #whole: { native: RegExp; safe: number } | undefined;
  #search: { native: RegExp; safe: number } | undefined;

  constructor(pattern: string) {
    this.pattern = pattern;
    this.tree = parseRegex(pattern);
  }

  /** The pattern as JavaScript source for the `v` flag, anchored at both ends. */
  get wholeSource(): string {
    return `^(?:${translate(this.tree.root)})$`;
  }

  #compile(searching: boolean): { native: RegExp; safe: number } {
    try {
      const native = searching ? new RegExp(translate(this.tree.root), "gv") : new RegExp(this.wholeSource, "v");
      // V8 compiles a pattern on first use, and may reject it only then.
      runGuarded(this.pattern, safeLength(this.tree.root, false) >= 0, () => native.test(""));
      return { native, safe: safeLength(this.tree.root, searching) };
    } catch (error) {
      throw new ParseError(errorMessage(error).replace(/^.*: /s, ""), 0);
    }
  }

  #groups(match: RegExpMatchArray): RegexGroups {
    return [match[0], ...Array.from({ length: this.tree.groupCount }, (_, index) => match.groups?.[`g${index + 1}`])];
  }

  #exec(text: string): RegExpExecArray | null {
    this.#whole ??= this.#compile(false);
    const { native, safe } = this.#whole;
    return text.length <= safe ? native.exec(text) : withinTimeLimit(this.pattern, () => native.exec(text));
  }

  /** Whether the pattern matches the whole string. */
  matches(text: string): boolean {
    return this.#exec(text) !== null;
  }

  groups(text: string): RegexGroups | undefined {
    const match = this.#exec(text);
    return match ? this.#groups(match) : undefined;
  }

  named(groups: RegexGroups, name: string): string | undefined {
    return groups[this.tree.groupNames.get(name) ?? -1];
  }

  findAll(text: string): { index: number; groups: RegexGroups }[] {
    this.#search ??= this.#compile(true);
    const { native, safe } = this.#search;
    const matches = runGuarded(this.pattern, text.length <= safe, () => [...text.matchAll(native)]);
    return matches.map((match) => ({ index: match.index, groups: this.#groups(match) }));
  }
}

const runGuarded = <T>(pattern: string, isSafe: boolean, match: () => T): T =>
  isSafe ? match() : withinTimeLimit(pattern, match);

export const javaRegex = memoize((pattern: string): JavaRegex => new JavaRegex(pattern));
