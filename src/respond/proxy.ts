import type { Readable } from "node:stream";
import { describeCallError, type HttpClient, readAll, type StreamedResponse } from "../http/client.js";
import { encodePath, headerValues, oneLine, type Pair, TRANSPORT_HEADER } from "../http/text.js";
import type { Place } from "../json/place.js";
import type { MockRequest } from "../match/request.js";
import type { ProxySettings } from "../model/response-part.js";
import { MocozError } from "../util/errors.js";
import type { Limits } from "../util/limits.js";
import { type CachedResponse, cacheResponse, findCachedResponse } from "./failover.js";
import type { Reply, ReplyPayload } from "./reply.js";
import { addHeader, setBody } from "./reply.js";
import type { RenderScope } from "./scope.js";
import { escapeInUrl, renderText } from "./text.js";

/** What a call to another server needs from the mock. */
export interface ProxyContext {
  client: HttpClient;
  limits: Limits;
  /** This mock's entry in the Via header, by which it detects a proxy loop. */
  via: string;
  /** Aborts when the client disconnects. */
  signal?: AbortSignal;
  /** The request's body as a stream, if it is too large to buffer. */
  overflow?: Readable;
}

const isEndToEnd = ([name]: Pair): boolean => !TRANSPORT_HEADER.test(name);

/** A proxy with `from` and `to` needs nothing but the request. */
type ProxyScope = RenderScope | Pick<RenderScope, "request">;

function targetUrl({ target }: ProxySettings, scope: ProxyScope): string {
  const { rawPath, path, rawQuery } = scope.request;
  let url: string;
  if ("url" in target) url = renderText(target.url, scope as RenderScope, "field", escapeInUrl);
  else if (rawPath.startsWith(encodePath(target.from))) url = target.to + rawPath.slice(encodePath(target.from).length);
  else if (`${path}/`.startsWith(target.from)) url = target.to + encodePath(path.slice(target.from.length));
  else throw new MocozError(`the path ${path} is not below the proxy's "from", ${target.from}`);
  return rawQuery === "" ? url : `${url}${url.includes("?") ? "&" : "?"}${rawQuery}`;
}

/** A header to set on the forwarded request, or to remove if it has no value. */
type HeaderChange = readonly [name: string, value: string | undefined];

/** Forwards a request unchanged, except for its Host, its connection headers and `changes`. */
export async function forwardRequest(
  request: MockRequest,
  url: string,
  { client, limits, via, signal, overflow }: ProxyContext,
  changes: readonly HeaderChange[] = [],
): Promise<StreamedResponse> {
  if (headerValues(request.headers, "via").some((value) => value.includes(via)))
    throw new MocozError(`the proxy to ${url} leads back to this mock`);
  const headers = request.headers.filter(
    (pair) =>
      (isEndToEnd(pair) && !/^(host|expect|http2-settings)$/i.test(pair[0])) ||
      (overflow && /^content-length$/i.test(pair[0])),
  );
  const kept = headers.filter(([name]) => !changes.some(([changed]) => changed.toLowerCase() === name.toLowerCase()));
  const added = changes.filter((change): change is Pair => change[1] !== undefined).filter(isEndToEnd);
  const isStream = request.header("accept")?.includes("text/event-stream");
  try {
    const body = overflow ?? (request.body.length > 0 ? request.body : undefined);
    const silenceMs = [limits.upstreamTimeout, isStream ? 0 : limits.upstreamTimeout] as const;
    const sent: Pair[] = [...kept, ...added, ["Via", via]];
    return await client.send({ method: request.method, url, headers: sent, body, signal, silenceMs });
  } catch (error) {
    throw new MocozError(`the proxy could not reach ${url.split("?")[0]}: ${describeCallError(error)}`);
  }
}

async function sendWithCache(
  { mode, file, outages }: NonNullable<ProxySettings["saved"]>,
  send: () => Promise<StreamedResponse>,
  request: MockRequest,
  proxyContext: ProxyContext,
): Promise<CachedResponse> {
  const cached = mode === "playback" ? findCachedResponse(file, request) : undefined;
  if (cached) return cached;
  let fresh: CachedResponse | undefined;
  let outage: string;
  try {
    const { status, headers, body } = await send();
    const bytes = await readAll(body, proxyContext.limits.responseBody);
    fresh = { status, headers: headers.filter(isForwardedResponseHeader), bytes };
    outage = `the proxy's target answered ${status}`;
  } catch (error) {
    outage = describeCallError(error);
  }
  if (fresh && !outages.includes(fresh.status)) {
    cacheResponse(file, request, fresh);
    return fresh;
  }
  const saved = findCachedResponse(file, request);
  if (!saved) throw new MocozError(`${outage}, and "${file.name}" has no answer for this request`);
  return saved;
}

export const isForwardedResponseHeader = (pair: Pair): boolean => isEndToEnd(pair) && !/^(date|server)$/i.test(pair[0]);

/** Puts the target's response into the reply. The body is streamed, unless failover or playback has to save it. */
export async function applyProxy(
  reply: Reply,
  forward: ProxySettings,
  scope: ProxyScope,
  proxyContext: ProxyContext,
  at: Place,
): Promise<void> {
  const url = targetUrl(forward, scope);
  const changes = forward.headers?.map(
    ({ name, value }): HeaderChange => [
      name,
      value && "variables" in scope ? oneLine(renderText(value, scope, "field")) : undefined,
    ],
  );
  const send = (): Promise<StreamedResponse> => forwardRequest(scope.request, url, proxyContext, changes);
  const accept = (status: number, headers: Pair[], payload: ReplyPayload): void => {
    reply.status = status;
    for (const [name, value] of headers.filter(isForwardedResponseHeader)) addHeader(reply, name, value, at);
    setBody(reply, { ...payload, type: undefined, at });
  };
  if (forward.saved) {
    const { status, headers, bytes } = await sendWithCache(forward.saved, send, scope.request, proxyContext);
    accept(status, headers, { kind: "bytes", bytes });
    return;
  }
  const { status, headers, body } = await send();
  accept(status, headers, { kind: "stream", stream: body, length: headerValues(headers, "content-length")[0] });
}
