import { STATUS_CODES } from "node:http";
import { Readable } from "node:stream";
import { FetchResponse } from "@mswjs/interceptors";
import type { HttpClient } from "../../http/client.js";
import { fromWire, hasNoBody, type Pair, TRANSPORT_HEADER, toWire } from "../../http/text.js";

/** A mock, and the client that calls it. */
export interface InterceptTarget {
  url: string;
  client: HttpClient;
}

/**
 * Sends an intercepted request to the mock over a real connection, so that delays, streams and faults behave as usual.
 */
export async function forward(
  request: Request,
  body: Buffer,
  { url, client }: InterceptTarget,
  path?: string,
): Promise<Response> {
  const { host, pathname, search } = new URL(request.url);
  const sent = Array.from(request.headers, ([name, value]): Pair => [name, fromWire(value)]);
  if (!request.headers.has("host")) sent.push(["host", host]);
  const response = await client.send({
    method: request.method,
    url: `${url}${path ?? pathname + search}`,
    headers: sent.filter(([name]) => !TRANSPORT_HEADER.test(name) && name !== "expect"),
    body: body.length > 0 ? body : undefined,
    signal: request.signal,
  });
  const { status } = response;
  const headers = response.headers.map(([name, value]) => [name, toWire(value)]);
  return new FetchResponse(hasNoBody(request.method, status) ? null : Readable.toWeb(response.body), {
    status,
    statusText: STATUS_CODES[status],
    headers,
  });
}
