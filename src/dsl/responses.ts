import type {
  BodyDefinition,
  ConnectionFault,
  ProxyDefinition,
  RecordingDefinition,
  ResponseDefinition,
} from "../model/definition.js";
import { type Answer, type Answers, type Body, mergeAnswers } from "./answer.js";
import { type Template, toTextDefinition } from "./template.js";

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
