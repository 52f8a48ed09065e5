import type { SseEvent } from "../model/contract.js";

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
export class EventReader {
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
