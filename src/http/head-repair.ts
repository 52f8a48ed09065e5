import { MAX_HEADER_BYTES } from "./connections.js";
import type { Pair } from "./text.js";

// undici rejects two things that HTTP allows in a response, and has no option for them. So the bytes of the head are
// changed in place before it parses them.

const INTERIM_HEAD = /HTTP\/1\.\d 1(\d\d).*?(?:\r\n\r\n|$)/gsy;
const LAST_DIGIT = "HTTP/1.1 10".length;
const LENGTH_LINE = /\ncontent-length([^\r]*)/gi;
/** What a repeated Content-Length is renamed to. */
const HIDDEN_NAME = "content-lengt~";

/** Watches the first bytes of one response. */
export class HeadRepair {
  /** The bytes so far, as Latin-1 and before any change. */
  received = "";
  /** The values of Content-Length, if there are several. */
  #lengths: string[] | undefined;

  readonly onData = (chunk: Buffer): void => {
    const before = this.received.length;
    if (before > MAX_HEADER_BYTES) return;
    this.received += chunk.toString("latin1");
    let start = 0;
    // undici fails on an unexpected 100 but skips other 1xx responses, so a 100 becomes a 102.
    for (const head of this.received.matchAll(INTERIM_HEAD)) {
      const digit = head.index + LAST_DIGIT - before;
      if (head[1] === "00" && digit >= 0) chunk.write("2", digit);
      start = head.index + head[0].length;
    }
    const end = this.received.indexOf("\r\n\r\n", start);
    this.#hideRepeatedLengths(this.received.slice(start, end < 0 ? undefined : end), chunk, start - before);
  };

  /** Leaves only the first value of Content-Length. `offset` is where the head starts, relative to the chunk. */
  #hideRepeatedLengths(head: string, chunk: Buffer, offset: number): void {
    const overwrite = (char: string, from: number, to: number): void =>
      void chunk.fill(char, Math.max(0, offset + from), Math.max(0, offset + to));
    const lengths: string[] = [];
    for (const { 0: line, 1: rest = "", index } of head.matchAll(LENGTH_LINE)) {
      if (rest !== "" && !rest.startsWith(":")) continue;
      if (lengths.length > 0) overwrite("~", index + HIDDEN_NAME.length, index + HIDDEN_NAME.length + 1);
      else if (rest.includes(",")) overwrite(" ", index + line.indexOf(","), index + line.length);
      lengths.push(...rest.slice(1).split(","));
    }
    if (lengths.length > 1) this.#lengths = lengths.map((length) => length.trim());
  }

  /** The parsed headers with one Content-Length, or undefined if the response gives different lengths. */
  restore(headers: Pair[]): Pair[] | undefined {
    if (!this.#lengths) return headers;
    if (new Set(this.#lengths).size > 1) return undefined;
    return headers.flatMap(([name, value]): Pair[] =>
      name === HIDDEN_NAME ? [] : [[name, name === "content-length" ? value.trim() : value]],
    );
  }
}
