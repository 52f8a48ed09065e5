import type { Scanner } from "../../util/scanner.js";

// Translates Java's character classes to JavaScript source for the `v` flag, which has the same nesting and
// intersection.

export interface RegexFlags {
  has(flag: string): boolean;
}

export const codePointOf = (char: string): number => char.codePointAt(0) ?? 0;

export const charSource = (code: number): string =>
  /^[A-Za-z0-9]$/.test(String.fromCodePoint(code)) ? String.fromCodePoint(code) : `\\u{${code.toString(16)}}`;

const PUNCTUATION = "[\\x21-\\x2f\\x3a-\\x40\\x5b-\\x60\\x7b-\\x7e]";
const ASCII_CLASSES = new Map(
  Object.entries({
    Lower: "[a-z]",
    Upper: "[A-Z]",
    ASCII: "[\\x00-\\x7f]",
    Alpha: "[a-zA-Z]",
    Digit: "[0-9]",
    Alnum: "[a-zA-Z0-9]",
    Punct: PUNCTUATION,
    Graph: "[\\x21-\\x7e]",
    Print: "[\\x20-\\x7e]",
    Blank: "[ \\t]",
    Cntrl: "[\\x00-\\x1f\\x7f]",
    XDigit: "[0-9a-fA-F]",
    Space: "[ \\t-\\r]",
    javaLowerCase: "\\p{Lowercase}",
    javaUpperCase: "\\p{Uppercase}",
    javaWhitespace: "\\p{White_Space}",
    javaDigit: "\\p{Nd}",
    javaLetter: "\\p{L}",
    javaLetterOrDigit: "[\\p{L}\\p{Nd}]",
    InCJKUnifiedIdeographs: "[\\u4e00-\\u9fff]",
    InBasicLatin: "[\\x00-\\x7f]",
  }),
);

/** Each shorthand class in its ASCII form, and in its form under Java's `(?U)` flag. */
const SHORTHANDS: Record<string, [string, string?]> = {
  d: ["[0-9]", "\\p{Nd}"],
  w: ["[a-zA-Z0-9_]", "[\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}]"],
  s: ["[ \\t-\\r]", "\\p{White_Space}"],
  h: ["[ \\t\\xa0\\u1680\\u180e\\u2000-\\u200a\\u202f\\u205f\\u3000]"],
  v: ["[\\n-\\r\\x85\\u2028\\u2029]"],
};
const CONTROLS: Record<string, number> = { t: 9, n: 10, f: 12, r: 13, a: 7, e: 27 };

function propertySource(scanner: Scanner, name: string): string {
  const ascii = ASCII_CLASSES.get(name);
  if (ascii) return ascii;
  const bare = name.replace(/^(?:Is|(?:script|sc|gc|general_category)=)/i, "");
  const titled = bare.charAt(0).toUpperCase() + bare.slice(1).toLowerCase();
  for (const source of [bare, titled, `Script=${titled}`].map((each) => `\\p{${each}}`)) {
    try {
      return new RegExp(source, "v").source;
    } catch {
      // JavaScript does not know this spelling, so the next is tried.
    }
  }
  return scanner.fail(`the character property "${name}" is not supported`);
}

/** Reads what follows a backslash. It returns a code point, or the source of a class. */
export function readEscape(scanner: Scanner, flags: RegexFlags): number | string {
  const shorthand = scanner.take(/[dwshv]/iy);
  if (shorthand) {
    const [ascii = "", unicode = ascii] = SHORTHANDS[shorthand.toLowerCase()] ?? [];
    const set = flags.has("U") ? unicode : ascii;
    return shorthand < "a" ? `[^${set}]` : set;
  }
  const named = scanner.groups(/([pP])(?:\{([\w=]+)\}|([A-Z]))/y);
  if (named) return `[${named[1] === "P" ? "^" : ""}${propertySource(scanner, named[2] ?? named[3] ?? "")}]`;
  const pair = scanner.groups(/u(d[89ab][\da-f]{2})\\u(d[c-f][\da-f]{2})/iy);
  if (pair) return String.fromCharCode(...pair.slice(1).map((hex) => Number.parseInt(hex, 16))).codePointAt(0) ?? 0;
  const hex = scanner.take(/x[\da-fA-F]{2}|u[\da-fA-F]{4}|x\{(?:10|0?[\da-fA-F])?[\da-fA-F]{1,4}\}/y);
  if (hex) return Number.parseInt(hex.slice(1).replace("{", ""), 16);
  const octal = scanner.take(/0(?:[0-3][0-7]{2}|[0-7]{1,2})/y);
  if (octal) return Number.parseInt(octal, 8);
  const control = scanner.take(/c[\s\S]|[tnfrae]/y);
  if (control) return CONTROLS[control] ?? control.charCodeAt(1) ^ 64;
  const plain = scanner.take(/[^A-Za-z0-9]/uy) ?? scanner.fail(`\\${scanner.peek()} is not a supported escape`);
  return codePointOf(plain);
}

/** The source of a character range. Under `(?i)`, the other letter case is added. */
export function rangeSource(from: number, to: number, flags: RegexFlags): string {
  let source = from === to ? charSource(from) : `${charSource(from)}-${charSource(to)}`;
  if (!flags.has("i")) return source;
  const last = Math.min(to, flags.has("u") || flags.has("U") ? 0x24ff : 0x7f);
  for (let code = from; code <= last; code++) {
    const char = String.fromCodePoint(code);
    const other = char === char.toLowerCase() ? char.toUpperCase() : char.toLowerCase();
    if (other !== char && other.length === 1) source += charSource(other.charCodeAt(0));
  }
  return source;
}

/** Reads a character class, from after its `[` to its `]`. */
export function readClass(scanner: Scanner, flags: RegexFlags): string {
  const negated = scanner.eat("^");
  const operands: string[] = [];
  let members = "";
  const member = (): number | string => {
    if (scanner.eat("\\")) return readEscape(scanner, flags);
    return codePointOf(scanner.take(/[\s\S]/uy) ?? scanner.fail('a "[" is never closed'));
  };
  for (let first = true; first || !scanner.eat("]"); first = false) {
    const quoted = scanner.groups(/\\Q([\s\S]*?)(?:\\E|$)/y);
    if (quoted) for (const char of quoted[1] ?? "") members += charSource(codePointOf(char));
    else if (scanner.eat("[")) members += scanner.nested(() => readClass(scanner, flags));
    else if (scanner.eat("&&")) {
      operands.push(members);
      members = "";
    } else {
      const from = member();
      const to = typeof from === "number" && scanner.skip(/-(?![\][])/y) ? member() : from;
      if (typeof from === "string") members += from;
      else if (typeof to === "string" || to < from) scanner.fail("a character range runs backwards");
      else members += rangeSource(from, to, flags);
    }
  }
  const sets = [...operands, members].filter(Boolean).map((each) => `[${each}]`);
  return `[${negated ? "^" : ""}${sets.join("&&")}]`;
}
