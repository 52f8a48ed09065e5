import type { Readable } from "node:stream";
import type { SseEvent } from "../model/response-part.js";
import { TooLargeError } from "./client.js";

const LINE_END = /\r\n|\r|\n/;

export function printSseEvent({ id, event, retry, data }: SseEvent): string {
  const fields = Object.entries({ id, event, retry }).filter(([, value]) => value !== undefined);
  const lines = [
    ...fields.map(([name, value]) => `${name}: ${value?.split(LINE_END).join(" ")}`),
    ...data.split(LINE_END).map((line) => `data: ${line}`),
  ];
  return `${lines.join("\n")}\n\n`;
}

/** Parses server-sent events incrementally. The libraries for this report `retry` separately from its event. */
class EventReader {
  readonly events: SseEvent[] = [];
  #fields: Omit<SseEvent, "data"> = {};
  #data: string[] = [];
  #unfinished = "";
  #endedInCr = false;

  feed(text: string): void {
    const lines = (this.#endedInCr ? text.replace(/^\n/, "") : text).split(LINE_END);
    this.#endedInCr = text.endsWith("\r");
    lines[0] = this.#unfinished + lines[0];
    this.#unfinished = lines.pop() ?? "";
    for (const line of lines) this.#read(line);
  }

  #read(line: string): void {
    const [, name, value = ""] = /^([^:]*):? ?(.*)$/s.exec(line) ?? [];
    if (name === "data") this.#data.push(value);
    else if (name === "id" || name === "event" || name === "retry") this.#fields[name] = value;
    if (line !== "") return;
    if (this.#data.length > 0) this.events.push({ ...this.#fields, data: this.#data.join("\n") });
    this.#fields = {};
    this.#data = [];
  }
}

/**
 * Parses a "stream" as a browser does. In one of Moco's event "file"s, names and values are trimmed, and the last event
 * needs no blank line after it.
 */
export function parseSse(text: string, form: "stream" | "file"): SseEvent[] {
  const reader = new EventReader();
  if (form === "stream") reader.feed(text);
  else for (const line of [...text.split(LINE_END), ""]) reader.feed(`${line.trim().replace(/\s*:\s*/, ":")}\n`);
  return reader.events;
}

/** How long a stream is given to end after its last expected event. */
const GRACE_MS = 150;

/**
 * Reads server-sent events until `count` have arrived and `needsMore` is satisfied. If the stream then ends, all of it
 * is returned, so an extra event is noticed. If it stays open, it is cut after those events.
 */
export function readEvents(
  body: Readable,
  count: number,
  limit: number,
  onEnough: () => void,
  needsMore?: (events: readonly SseEvent[]) => boolean,
): Promise<Buffer> {
  const reader = new EventReader();
  const decoder = new TextDecoder();
  const chunks: Buffer[] = [];
  let size = 0;
  let kept = count;
  let grace: NodeJS.Timeout | undefined;
  const reading = new Promise<Buffer>((resolve, reject) => {
    const cut = (): void => resolve(Buffer.from(reader.events.slice(0, kept).map(printSseEvent).join("")));
    const onData = (chunk: Buffer): void => {
      chunks.push(chunk);
      size += chunk.length;
      if (size > limit && grace) cut();
      else if (size > limit)
        reject(new TooLargeError(`the event stream is larger than ${limit} bytes (--max-response-size)`));
      if (grace) return;
      reader.feed(decoder.decode(chunk, { stream: true }));
      if (reader.events.length < count || needsMore?.(reader.events)) return;
      if (needsMore?.(reader.events.slice(0, count))) kept = reader.events.length;
      onEnough();
      grace = setTimeout(cut, GRACE_MS);
    };
    body.on("data", onData).on("error", reject);
    body.on("end", () => resolve(Buffer.concat(chunks)));
    onData(Buffer.alloc(0));
  });
  return reading.finally(() => {
    clearTimeout(grace);
    body.destroy();
  });
}
