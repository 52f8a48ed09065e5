import type { SseEvent } from "../contract/model.js";

const LINE_END = /\r\n|\r|\n/;

export function printSseEvent({ id, event, retry, data }: SseEvent): string {
  const fields = Object.entries({ id, event, retry }).filter(([, value]) => value !== undefined);
  const lines = [
    ...fields.map(([name, value]) => `${name}: ${value?.split(LINE_END).join(" ")}`),
    ...data.split(LINE_END).map((line) => `data: ${line}`),
  ];
  return `${lines.join("\n")}\n\n`;
}

/**
 * The events of a stream as a browser reads them, or of one of Moco's event files, where names and values are trimmed
 * and the last event needs no blank line.
 */
export function parseSse(text: string, form: "stream" | "file"): SseEvent[] {
  const events: SseEvent[] = [];
  const lines = text.split(LINE_END);
  let fields: Omit<SseEvent, "data"> = {};
  let data: string[] = [];
  for (const line of form === "file" ? [...lines.map((each) => each.trim()), ""] : lines.slice(0, -1)) {
    if (line === "") {
      if (data.length > 0) events.push({ ...fields, data: data.join("\n") });
      [fields, data] = [{}, []];
      continue;
    }
    const colon = line.includes(":") ? line.indexOf(":") : line.length;
    let [name, value] = [line.slice(0, colon), line.slice(colon + 1).replace(/^ /, "")];
    if (form === "file") [name, value] = [name.trim(), value.trim()];
    if (name === "data") data.push(value);
    else if (name === "id" || name === "event" || name === "retry") fields[name] = value;
  }
  return events;
}
