import { getOrCreate, partitionPoint } from "../util/collections.js";
import { locateMembers } from "./parse.js";
import type { JsonKey } from "./value.js";

export interface Span {
  start: number;
  end: number;
}

export interface Position {
  file: string;
  line: number;
  column: number;
  /** The text of the line. `length` is the number of its characters to underline. */
  lineText: string;
  length: number;
}

/** Finds where the value or key at a path is written. If the file lacks the path, it finds the nearest parent. */
export type Locator = (path: readonly JsonKey[], part: "key" | "value") => Span;

function jsonLocator(text: string): Locator {
  const outlines = new Map<number, ReturnType<typeof locateMembers>>();
  const outline = (offset: number): ReturnType<typeof locateMembers> =>
    getOrCreate(outlines, offset, () => locateMembers(text, offset));
  return (path, part) => {
    let span: Span | undefined;
    for (const [index, key] of path.entries()) {
      const member = outline(span?.start ?? 0).members.get(key);
      if (!member) break;
      const wantsKey = part === "key" && typeof key === "string" && index === path.length - 1;
      span = wantsKey ? { start: member.keyStart, end: member.keyStart + key.length + 2 } : member;
    }
    return span ?? outline(0);
  };
}

/** The word or the sign at an offset. At the end of the text, it is the empty span after the last one. */
export function wordAt(text: string, offset: number): Span {
  const found = /\w+|\S/.exec(text.slice(offset));
  const start = found ? offset + found.index : text.trimEnd().length;
  return { start, end: start + (found?.[0].length ?? 0) };
}

/** The text of a file. Lines and columns are computed only when something is reported, so that loading stays fast. */
export class SourceText {
  readonly name: string;
  readonly text: string;
  locate: Locator;
  #lineStarts: number[] | undefined;

  constructor(name: string, text: string) {
    this.name = name;
    this.text = text;
    this.locate = text === "" ? () => ({ start: 0, end: 0 }) : jsonLocator(text);
  }

  get lineStarts(): number[] {
    this.#lineStarts ??= [0, ...Array.from(this.text.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length)];
    return this.#lineStarts;
  }

  position({ start, end }: Span): Position {
    const line = partitionPoint(this.lineStarts, (lineStart) => lineStart > start);
    const from = this.lineStarts[line - 1] ?? 0;
    const lineText = this.text.slice(from, this.lineStarts[line]).trimEnd();
    const length = Math.max(1, Math.min(end, from + lineText.length) - start);
    return { file: this.name, line, column: start - from + 1, lineText, length };
  }

  lineSpan(line: number): Span {
    const start = this.lineStarts[line - 1] ?? 0;
    return { start, end: this.lineStarts[line] ?? this.text.length };
  }
}

/** Where a piece of a contract is written: a file, and a path into its data. */
export class Place {
  readonly source: SourceText;
  readonly #parent: Place | undefined;
  readonly #key: JsonKey | undefined;

  constructor(source: SourceText, parent?: Place, key?: JsonKey) {
    this.source = source;
    this.#parent = parent;
    this.#key = key;
  }

  child(key: JsonKey): Place {
    return new Place(this.source, this, key);
  }

  below(path: readonly JsonKey[]): Place {
    return path.reduce<Place>((place, key) => place.child(key), this);
  }

  /** Where the value at a path is described, if this is the place of a schema that can tell. */
  ofValue(_path: readonly JsonKey[]): Place {
    return this;
  }

  get path(): JsonKey[] {
    return this.#parent && this.#key !== undefined ? [...this.#parent.path, this.#key] : [];
  }

  position(part: "key" | "value" = "value"): Position {
    return this.source.position(this.source.locate(this.path, part));
  }

  /** Where an offset in the string at this place is written, whatever its quotes, escapes and indentation. */
  positionInString(value: string, offset: number): Position {
    const span = this.source.locate(this.path, "value");
    const word = wordAt(value, offset);
    const raw = this.source.text.slice(span.start, span.end);
    const written = raw.startsWith('"')
      ? ` ${raw.slice(1).replace(/\\./g, (found) => (/[nrt]/.test(found) ? "  " : ` ${found[1]}`))}`
      : raw;
    let at = -1;
    for (const char of value.slice(0, word.start + 1).replace(/[^!-~]/g, "")) {
      at = written.indexOf(char, at + 1);
      if (at < 0) break;
    }
    if (at < 0) return this.position();
    const start = span.start + at + Number(word.start === word.end);
    return this.source.position({ start, end: start + word.end - word.start });
  }

  /** The value as it is written in the file, without the indentation of its first line. */
  writtenText(): string | undefined {
    const span = this.source.locate(this.path, "value");
    const { lineText, column } = this.source.position(span);
    // In YAML the later lines of a list's item are indented past its dash.
    const width = /^\s*(?:- +)?/.exec(lineText.slice(0, column - 1))?.[0].length ?? 0;
    const isFlow = /[[{]/.test(this.source.text[span.start] ?? "");
    const indent = new RegExp(`(?<=\\n)[ \\t]{0,${isFlow ? lineText.search(/\S/) : width}}`, "g");
    return this.source.text.slice(span.start, span.end).replace(indent, "").trimEnd() || undefined;
  }

  toString(): string {
    return `${this.source.name}:${this.position().line}`;
  }
}

/** A place whose children all share its position, for contracts that were converted or built in code. */
export class FixedPlace extends Place {
  readonly #find: () => Position;
  readonly #written: readonly JsonKey[] | undefined;

  /** `written` is the path of what was converted, if the file has one. */
  constructor(source: SourceText, find: () => Position, written?: readonly JsonKey[]) {
    super(source);
    this.#find = find;
    this.#written = written;
  }

  override writtenText(): string | undefined {
    return this.#written && new Place(this.source).below(this.#written).writtenText();
  }

  override positionInString(): Position {
    return this.#find();
  }

  override child(): Place {
    return this;
  }

  override position(): Position {
    return this.#find();
  }
}

export const placeInCode = (file: string, line: number): Place =>
  new FixedPlace(new SourceText(file, ""), () => ({ file, line, column: 1, lineText: "", length: 1 }));
