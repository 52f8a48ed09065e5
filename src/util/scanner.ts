import { ParseError } from "./errors.js";
import { MAX_DEPTH } from "./limits.js";

const SPACE = /\s+/y;

/** A cursor over a string, shared by the parsers. Its regular expressions must have the sticky flag. */
export class Scanner {
  readonly text: string;
  at = 0;
  depth = 0;

  constructor(text: string) {
    this.text = text;
  }

  get done(): boolean {
    return this.at >= this.text.length;
  }

  peek(): string {
    return this.text[this.at] ?? "";
  }

  lookingAt(what: string | RegExp): boolean {
    if (typeof what === "string") return this.text.startsWith(what, this.at);
    what.lastIndex = this.at;
    return what.test(this.text);
  }

  eat(literal: string): boolean {
    if (!this.text.startsWith(literal, this.at)) return false;
    this.at += literal.length;
    return true;
  }

  skip(pattern: RegExp): boolean {
    if (!this.lookingAt(pattern)) return false;
    this.at = pattern.lastIndex;
    return true;
  }

  take(pattern: RegExp): string | undefined {
    const start = this.at;
    return this.skip(pattern) ? this.text.slice(start, this.at) : undefined;
  }

  /** Like `take`, but returns the match with its groups. */
  groups(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text) ?? undefined;
    if (match) this.at = pattern.lastIndex;
    return match;
  }

  skipSpace(): void {
    this.skip(SPACE);
  }

  /** Skips white space, and then consumes and returns the given token if it comes next. */
  token(what: string | RegExp): string | undefined {
    this.skipSpace();
    if (typeof what !== "string") return this.take(what);
    return this.eat(what) ? what : undefined;
  }

  expect(literal: string): void {
    if (this.token(literal) === undefined) this.unexpected(`"${literal}"`);
  }

  /** Parses items that are separated by commas, up to and including the closing token. */
  separated<T>(close: string, item: () => T): T[] {
    const items: T[] = [];
    if (this.token(close)) return items;
    do items.push(item());
    while (this.token(","));
    this.expect(close);
    return items;
  }

  nested<T>(parse: () => T): T {
    this.deeper();
    const result = parse();
    this.depth--;
    return result;
  }

  deeper(): void {
    if (++this.depth > MAX_DEPTH) this.fail(`nested deeper than ${MAX_DEPTH} levels`);
  }

  unexpected(wanted: string): never {
    return this.fail(`expected ${wanted}, found ${this.done ? "the end" : JSON.stringify(this.peek())}`);
  }

  fail(message: string): never {
    throw new ParseError(message, this.at);
  }
}
