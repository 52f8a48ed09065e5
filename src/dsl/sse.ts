import type { SseEventDefinition } from "../model/definition.js";
import type { Answer } from "./answer.js";
import type { FileBody } from "./bodies.js";

export interface SseEventBuilder {
  readonly definition: SseEventDefinition;
  id(id: string | number): SseEventBuilder;
  retry(ms: number): SseEventBuilder;
  /** Pauses after this event. */
  delay(ms: number): SseEventBuilder;
}

const createEvent = (definition: SseEventDefinition): SseEventBuilder => ({
  definition,
  id: (id) => createEvent({ ...definition, id }),
  retry: (retry) => createEvent({ ...definition, retry }),
  delay: (delay) => createEvent({ ...definition, delay }),
});

/** An event with a type. Each further text is another line of its data. */
export const event = (type: string, first: string, ...lines: string[]): SseEventBuilder =>
  createEvent({ event: type, data: [first, ...lines].join("\n") });
export const data = (first: string, ...lines: string[]): SseEventBuilder =>
  createEvent({ data: [first, ...lines].join("\n") });

export interface SseStream extends Answer {
  /** The pause after each event that has none of its own. */
  delay(ms: number): Answer;
}

export function sse(file: FileBody): SseStream;
export function sse(first: SseEventBuilder, ...rest: SseEventBuilder[]): SseStream;
export function sse(first: FileBody | SseEventBuilder, ...rest: SseEventBuilder[]): SseStream {
  const source =
    "fileName" in first ? { file: first.fileName } : { events: [first, ...rest].map(({ definition }) => definition) };
  return { response: { sse: source }, delay: (delay) => ({ response: { sse: { ...source, delay } } }) };
}
