import { isUtf8 } from "node:buffer";
import { type RestResponse, toRestResponse } from "../compare/response.js";
import {
  type BufferedResponse,
  describeCallError,
  type HttpClient,
  type PendingCall,
  readAll,
  splitUrl,
  TooLargeError,
} from "../http/client.js";
import { decompress, decompressStream } from "../http/content-coding.js";
import { readEvents } from "../http/event-stream.js";
import { needsNode, sendWithNode } from "../http/node-call.js";
import { MAX_TIMER_MS } from "../http/pause.js";
import { headerValues, type Pair, pairsToRecord, recordToPairs } from "../http/text.js";
import { NO_BYTES } from "../match/request.js";
import type { SseEvent } from "../model/response-part.js";
import type { RequestParts } from "../requests/request-parts.js";
import { ExecutionTimeoutError, errorCode, MocozError, ProviderError } from "../util/errors.js";
import type { ExecutedResponse, RestExecutor, RestRequest } from "./options.js";

export type SentRequest = Omit<RequestParts, "target"> & { url: string };

export interface SendOptions {
  client: HttpClient;
  executor?: RestExecutor;
  timeoutMs: number;
  limit: number;
  /** Whether the response's HTTP version is compared. */
  needsVersion?: boolean;
  /** The number of server-sent events to wait for. */
  events?: number;
  /** Says whether to keep waiting after that number of events has arrived. */
  isMissingEvents?: (events: readonly SseEvent[]) => boolean;
}

export function toRestRequest({ method, url, headers, body }: SentRequest): RestRequest {
  // These headers are left out, because they are computed again after a hook may have changed the URL or the body.
  const isImplied = ([name, value]: Pair): boolean =>
    /^content-length$/i.test(name) || (/^host$/i.test(name) && value === new URL(url).host);
  const content = isUtf8(body) ? body.toString() : body;
  const given = headers.filter((pair) => !isImplied(pair));
  return { method, url, headers: pairsToRecord(given, String), body: body.length > 0 ? content : undefined };
}

async function execute(executor: RestExecutor, sent: SentRequest, signal: AbortSignal): Promise<RestResponse> {
  const request = { ...toRestRequest(sent), signal };
  const answer = await (typeof executor === "function" ? executor(request) : executor.execute(request));
  const {
    status,
    headers = {},
    body = "",
    version,
  }: ExecutedResponse = answer instanceof Response
    ? { status: answer.status, headers: answer.headers, body: await answer.arrayBuffer() }
    : answer;
  const response = toRestResponse(
    status,
    Symbol.iterator in headers ? [...headers] : recordToPairs(headers),
    Buffer.from(body as Uint8Array),
    version,
  );
  return typeof body === "string" ? { ...response, body } : response;
}

const contentEncoding = (headers: readonly Pair[]): string => headerValues(headers, "content-encoding").join(",");

function decodeResponse({ status, headers, bytes, version }: BufferedResponse, limit: number): RestResponse {
  const coding = contentEncoding(headers);
  try {
    return toRestResponse(status, headers, coding === "" ? bytes : decompress(bytes, coding, limit), version);
  } catch (error) {
    if (errorCode(error) === "ERR_BUFFER_TOO_LARGE")
      throw new TooLargeError(
        `the response is larger than ${limit} bytes once it is decompressed (--max-response-size)`,
      );
    throw new MocozError(
      `its body is not in the content encoding that it names, ${coding}: ${describeCallError(error)}`,
    );
  }
}

/** Starts to send a request. `arrived` is called when an event stream has delivered all the expected events. */
function startSending(sent: SentRequest, options: SendOptions, arrived: () => void): PendingCall<RestResponse> {
  const { client, executor, limit, needsVersion, events } = options;
  const { method, url, headers } = sent;
  const outgoing = { method, url, headers, body: sent.body.length > 0 ? sent.body : undefined };
  const needsNodeClient = needsVersion || needsNode(sent.version, headers);
  if (!executor && !needsNodeClient && events === undefined) {
    const { done, abort } = client.collect(outgoing, limit);
    return { done: done.then((whole) => decodeResponse(whole, limit)), abort };
  }
  const aborter = new AbortController();
  const { signal } = aborter;
  const stream = async (): Promise<RestResponse> => {
    const request = { ...outgoing, signal };
    const { body, ...head } = await (needsNodeClient
      ? sendWithNode(request, sent.version, client)
      : client.send(request));
    if (events === undefined) return decodeResponse({ ...head, bytes: await readAll(body, limit) }, limit);
    const bytes = await readEvents(
      decompressStream(body, contentEncoding(head.headers)),
      events,
      limit,
      arrived,
      options.isMissingEvents,
    );
    return toRestResponse(head.status, head.headers, bytes, head.version);
  };
  return { done: executor ? execute(executor, sent, signal) : stream(), abort: () => aborter.abort() };
}

/** Sends one request. The whole response must arrive within the timeout. */
export function send(sent: SentRequest, options: SendOptions): Promise<RestResponse> {
  // The HTTP client is loaded before the timer starts, so that loading does not count against the provider.
  if (!options.executor) options.client.prepare();
  return new Promise((resolve, reject) => {
    const { origin } = splitUrl(sent.url);
    const stopClock = (): void => clearTimeout(timer);
    const { done, abort } = startSending(sent, options, stopClock);
    const timer = setTimeout(
      () => {
        const late = new ExecutionTimeoutError(`${origin} did not answer in full within ${options.timeoutMs} ms`);
        reject(late);
        abort(late);
      },
      Math.min(options.timeoutMs, MAX_TIMER_MS),
    );
    done.then(
      (response) => {
        stopClock();
        resolve(response);
      },
      (error) => {
        stopClock();
        reject(new ProviderError(`no usable answer from ${origin}: ${describeCallError(error)}`, { cause: error }));
      },
    );
  });
}

export const fromRestRequest = ({ method, url, headers, body }: RestRequest, version: string): SentRequest => {
  const bytes = body === undefined ? NO_BYTES : Buffer.from(body);
  const pairs = recordToPairs(headers).filter(([name]) => !/^content-length$/i.test(name));
  const host: Pair[] = headerValues(pairs, "host").length > 0 ? [] : [["Host", new URL(url).host]];
  const length: Pair[] = bytes.length > 0 ? [["Content-Length", String(bytes.length)]] : [];
  return { method: method.toUpperCase(), url, version, headers: [...host, ...pairs, ...length], body: bytes };
};

/** Sends a request that belongs to no contract, such as one for a state or a token. Its URL may be relative. */
export type SideCall = (request: RestRequest, timeoutMs?: number) => Promise<RestResponse>;
