import { Scanner } from "../../util/scanner.js";
import { codePointOf, rangeSource, readClass, readEscape } from "./char-set.js";

export type RegexNode =
  | { kind: "text"; text: string }
  /** A character class. If it is one letter under `(?i)`, `written` is that letter. */
  | { kind: "set"; source: string; written?: string }
  | { kind: "anchor"; source: string }
  | { kind: "sequence"; items: RegexNode[] }
  | { kind: "choice"; options: RegexNode[] }
  | { kind: "group"; inner: RegexNode; number: number }
  | { kind: "atomic"; inner: RegexNode }
  | { kind: "look"; inner: RegexNode; sign: string }
  | { kind: "repeat"; inner: RegexNode; min: number; max: number; lazy: boolean }
  | { kind: "reference"; number: number };

export interface RegexTree {
  root: RegexNode;
  groupCount: number;
  groupNames: Map<string, number>;
}

const LINE_END = "[\\n\\r\\x85\\u2028\\u2029]";
const BEFORE_LAST_LINE_END = `(?=(?:\\r\\n|${LINE_END})?$)`;
const ANCHORS: Record<string, string> = { A: "^", G: "^", z: "$", Z: BEFORE_LAST_LINE_END, b: "\\b", B: "\\B" };
const QUANTIFIERS: Record<string, [min: number, max: number]> = { "?": [0, 1], "*": [0, Infinity], "+": [1, Infinity] };
const PLAIN_RUN = /[^\\^$.*+?()[{|]+(?![*+?{\udc00-\udfff])/y;

/** Parses a pattern in the syntax of java.util.regex. */
export function parseRegex(pattern: string): RegexTree {
  const parser = new RegexParser(pattern);
  const root = parser.choice();
  if (!parser.done) parser.fail('a ")" closes nothing');
  return { root, groupCount: parser.groupCount, groupNames: parser.groupNames };
}

class RegexParser extends Scanner {
  groupCount = 0;
  readonly groupNames = new Map<string, number>();
  #flags = new Set<string>();

  choice(): RegexNode {
    const first = this.#sequence();
    const options = [first];
    while (this.eat("|")) options.push(this.#sequence());
    return options.length > 1 ? { kind: "choice", options } : first;
  }

  #sequence(): RegexNode {
    const items: RegexNode[] = [];
    for (this.#skipComments(); !this.done && !this.lookingAt(/[|)]/y); this.#skipComments()) {
      const quoted = this.groups(/\\Q([\s\S]*?)(?:\\E|$)/y);
      const atoms = quoted ? [...(quoted[1] ?? "")].map((char) => this.#char(char)) : [this.#atom()];
      const last = atoms.pop();
      for (const atom of atoms) if (atom) items.push(atom);
      if (last) items.push(this.#repeated(last));
    }
    return { kind: "sequence", items };
  }

  #skipComments(): void {
    while (this.#flags.has("x") && this.skip(/\s+|#.*/y));
  }

  #repeated(inner: RegexNode): RegexNode {
    this.#skipComments();
    const count = this.groups(/([*+?])|\{(\d{1,9})(,(\d{1,9})?)?\}/y);
    if (!count) return inner;
    const [, sign, least, comma, most] = count;
    const [min, max] = QUANTIFIERS[sign ?? ""] ?? [Number(least), Number(comma ? (most ?? Infinity) : least)];
    if (max < min) this.fail("a repetition range runs backwards");
    const repeat: RegexNode = { kind: "repeat", inner, min, max, lazy: this.eat("?") };
    return this.eat("+") ? { kind: "atomic", inner: repeat } : repeat;
  }

  #char(char: string): RegexNode {
    if (!this.#flags.has("i") || char.toLowerCase() === char.toUpperCase()) return { kind: "text", text: char };
    const code = codePointOf(char);
    return { kind: "set", source: `[${rangeSource(code, code, this.#flags)}]`, written: char };
  }

  #atom(): RegexNode | undefined {
    const flags = this.#flags;
    const run = flags.has("i") || flags.has("x") ? undefined : this.take(PLAIN_RUN);
    if (run) return { kind: "text", text: run };
    if (this.eat("(")) return this.nested(() => this.#group());
    if (this.eat("[")) return { kind: "set", source: readClass(this, flags) };
    if (this.eat("\\")) return this.#escape();
    if (this.eat(".")) return { kind: "set", source: flags.has("s") ? "[\\s\\S]" : `[^${LINE_END}]` };
    if (this.eat("^")) return { kind: "anchor", source: flags.has("m") ? `(?<=^|${LINE_END})` : "^" };
    if (this.eat("$")) return { kind: "anchor", source: flags.has("m") ? `(?=$|${LINE_END})` : BEFORE_LAST_LINE_END };
    if (this.lookingAt(/[*+?{]/y))
      this.fail(`"${this.peek()}" has nothing to repeat; write \\${this.peek()} for the character`);
    return this.#char(this.take(/[\s\S]/uy) ?? "");
  }

  #escape(): RegexNode {
    const anchor = ANCHORS[this.take(/[AGzZbB]/y) ?? ""];
    if (anchor) return { kind: "anchor", source: anchor };
    if (this.eat("R")) {
      const anyBreak: RegexNode = { kind: "set", source: "[\\n-\\r\\x85\\u2028\\u2029]" };
      return { kind: "choice", options: [{ kind: "text", text: "\r\n" }, anyBreak] };
    }
    const reference = this.groups(this.groupCount > 9 ? /k<(\w+)>|([1-9]\d?)/y : /k<(\w+)>|([1-9])/y);
    if (reference) {
      const number = reference[1] ? this.groupNames.get(reference[1]) : Number(reference[2]);
      if (number === undefined || number > this.groupCount) this.fail("a back reference names no earlier group");
      if (this.#flags.has("i")) this.fail("a back reference under (?i) is not supported");
      return { kind: "reference", number };
    }
    const escaped = readEscape(this, this.#flags);
    return typeof escaped === "string" ? { kind: "set", source: escaped } : this.#char(String.fromCodePoint(escaped));
  }

  #group(): RegexNode | undefined {
    const outer = this.#flags;
    const switches = this.groups(/\?([idmsuxU]*)(?:-([idmsuxU]*))?([:)])/y);
    if (switches) {
      const [, on = "", off = "", end] = switches;
      this.#flags = new Set([...outer, ...on].filter((flag) => !off.includes(flag)));
      // Flags without a body, as in `(?i)`, last to the end of the enclosing group.
      if (end === ")") return undefined;
    }
    const sign = switches ? undefined : this.take(/\?(?:<?[=!]|>)/y);
    const number = switches || sign ? 0 : ++this.groupCount;
    const name = number ? this.groups(/\?<([A-Za-z][A-Za-z\d]*)>/y)?.[1] : undefined;
    if (name) this.groupNames.set(name, number);
    const inner = this.choice();
    if (!this.eat(")")) this.fail('a "(" is never closed');
    this.#flags = outer;
    if (sign) return sign === "?>" ? { kind: "atomic", inner } : { kind: "look", inner, sign };
    return number ? { kind: "group", inner, number } : inner;
  }
}
