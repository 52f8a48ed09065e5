import type {
  BodyDefinition,
  ConnectionFault,
  ProxyDefinition,
  RecordingDefinition,
  ResponseDefinition,
  SseEventDefinition,
} from "../model/definition.js";
import { type Answer, type Answers, type Body, mergeAnswers, type Template, toTextDefinition } from "./answer.js";
import type { FileBody } from "./bodies.js";

const answer = (response: ResponseDefinition): Answer => ({ response });
const toResponses = (items: readonly Answers[]): ResponseDefinition[] => items.map((item) => mergeAnswers([item]));

export const status = (code: number): Answer => answer({ status: code });

export const latency = (duration: number, unit: "millisecond" | "second" | "minute" = "millisecond"): Answer =>
  answer({ latency: { duration, unit } });

/** The connection fails in this way. */
export const fault = (kind: ConnectionFault): Answer => answer({ fault: kind });

export const redirectTo = (location: string | Template): Answer =>
  answer({ status: 302, headers: { Location: toTextDefinition(location) } });

export function attachment(filename: string, content: Body | string): Answer {
  const { headers, ...body } = mergeAnswers([content]);
  return answer({ headers, attachment: { filename, ...(body as BodyDefinition) } });
}

/** Answers in order. The last one repeats. */
export const seq = (first: Answers, ...rest: Answers[]): Answer => answer({ seq: toResponses([first, ...rest]) });
export const cycle = (first: Answers, ...rest: Answers[]): Answer => answer({ cycle: toResponses([first, ...rest]) });
/** Always sends the first response, unless another one is pinned on the running mock. */
export const oneOf = (first: Answers, ...rest: Answers[]): Answer => answer({ one_of: toResponses([first, ...rest]) });

/** A request that repeats a URI and body within `interval` milliseconds gets the `limited` response. */
export function limit(options: { interval?: number; allowed: Answers; limited?: Answers }): Answer {
  const limited = options.limited === undefined ? undefined : mergeAnswers([options.limited]);
  return answer({ limit: { interval: options.interval, allowed: mergeAnswers([options.allowed]), limited } });
}

export interface CorsOptions {
  allowOrigin?: string;
  allowMethods?: string[];
  allowHeaders?: string[];
  exposeHeaders?: string[];
  allowCredentials?: boolean;
  /** In milliseconds. */
  maxAge?: number;
}

export const cors = (options?: CorsOptions): Answer => answer({ cors: options ?? true });

export type ProxyMapping = { readonly from: string; readonly to: string };
export type ProxyCacheOptions = Pick<ProxyDefinition, "failover" | "playback">;

export const from = (prefix: string): { to(url: string): ProxyMapping } => ({
  to: (url) => ({ from: prefix, to: url }),
});

/** `outages` are the statuses that count as the server being down. The default is 400. */
export const failover = (file: string, ...outages: number[]): ProxyCacheOptions => ({
  failover: outages.length > 0 ? { file, status: outages } : file,
});
export const playback = (file: string, ...outages: number[]): ProxyCacheOptions => ({
  playback: failover(file, ...outages).failover,
});

export const proxy = (target: string | Template | ProxyMapping, saved?: ProxyCacheOptions): Answer =>
  answer({
    proxy: {
      ...(typeof target === "object" && "from" in target ? target : { url: toTextDefinition(target) }),
      ...saved,
    },
  });

export interface RecordingOptions {
  group?: string;
  identifier?: string | Template;
  /** A file that keeps the group across restarts. */
  tape?: string;
}

const buildRecording = ({ group, identifier, tape }: RecordingOptions): RecordingDefinition => ({
  group,
  tape,
  identifier: identifier === undefined ? undefined : toTextDefinition(identifier),
});

export const record = (options: RecordingOptions = {}): Answer => answer({ record: buildRecording(options) });

/** In a template of the `modifier`, `req` is the recorded request. */
export const replay = (options: RecordingOptions & { modifier?: Answers } = {}): Answer =>
  answer({
    replay: {
      ...buildRecording(options),
      modifier: options.modifier === undefined ? undefined : mergeAnswers([options.modifier]),
    },
  });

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
