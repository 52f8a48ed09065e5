import type { SseEventDefinition } from "../model/definition.js";
import type { Answer } from "./answer.js";
import type { FileBody } from "./bodies.js";

export interface SseEvent {
  readonly definition: SseEventDefinition;
  id(id: string | number): SseEvent;
  retry(ms: number): SseEvent;
  /** Pauses after this event. */
  delay(ms: number): SseEvent;
}

const eventOf = (definition: SseEventDefinition): SseEvent => ({
  definition,
  id: (id) => eventOf({ ...definition, id }),
  retry: (retry) => eventOf({ ...definition, retry }),
  delay: (delay) => eventOf({ ...definition, delay }),
});

/** An event with a type. Each further text is another line of its data. */
export const event = (type: string, first: string, ...lines: string[]): SseEvent =>
  eventOf({ event: type, data: [first, ...lines].join("\n") });
export const data = (first: string, ...lines: string[]): SseEvent => eventOf({ data: [first, ...lines].join("\n") });

export interface SseStream extends Answer {
  /** The pause after each event that has none of its own. */
  delay(ms: number): Answer;
}

export function sse(file: FileBody): SseStream;
export function sse(first: SseEvent, ...rest: SseEvent[]): SseStream;
export function sse(first: FileBody | SseEvent, ...rest: SseEvent[]): SseStream {
  const source =
    "fileName" in first ? { file: first.fileName } : { events: [first, ...rest].map(({ definition }) => definition) };
  return { response: { sse: source }, delay: (delay) => ({ response: { sse: { ...source, delay } } }) };
}
