import http, { type IncomingMessage } from "node:http";
import { Readable } from "node:stream";
import { nodeHttps } from "../util/lazy.js";
import type { OutgoingRequest } from "./call.js";
import { type HttpClient, type StreamedResponse, splitUrl } from "./client.js";
import { MAX_HEADER_BYTES } from "./connections.js";
import { blameProxy, openTunnel, throughProxy } from "./env-proxy.js";
import { headerValues, type Pair, pairsFromWire, pairsToWire } from "./text.js";

const REFUSED_BY_UNDICI = /^(expect|keep-alive|transfer-encoding|upgrade|connection)$/i;

export const needsNode = (version: string, headers: readonly Pair[]): boolean =>
  version !== "HTTP/1.1" || headers.some((pair) => REFUSED_BY_UNDICI.test(pair[0]));

function withFramingHeaders(method: string, headers: readonly Pair[]): readonly Pair[] {
  if (headerValues(headers, "transfer-encoding").length > 0)
    return headers.filter(([name]) => !/^content-length$/i.test(name));
  // Node would send the missing body in chunks, which HTTP/1.0 does not have.
  const lacksLength = /^(POST|PUT|PATCH)$/.test(method) && headerValues(headers, "content-length").length === 0;
  return lacksLength ? [...headers, ["Content-Length", "0"]] : headers;
}

/** undici neither sends HTTP/1.0 nor tells the version of a response, so those few requests go through node:http. */
export async function sendWithNode(
  outgoing: OutgoingRequest & { body?: Buffer },
  version: string,
  { settings, proxyFor }: HttpClient,
): Promise<StreamedResponse> {
  const { method, url, signal } = outgoing;
  const direct = { ...splitUrl(url), headers: withFramingHeaders(method, outgoing.headers) };
  const proxy = proxyFor(direct.origin);
  const isSecure = direct.origin.startsWith("https:");
  const { origin, path, headers } = proxy && !isSecure ? throughProxy(proxy, direct, direct.headers) : direct;
  try {
    const socket = proxy && isSecure ? await openTunnel(proxy, origin, signal) : undefined;
    const head = { method, path, headers: pairsToWire(headers), maxHeaderSize: MAX_HEADER_BYTES };
    const options = { ...settings, ...head, ...(socket && { socket }), signal, agent: false };
    return await exchange((isSecure ? nodeHttps() : http).request(origin, options), version, outgoing.body);
  } catch (error) {
    throw blameProxy(error as Error, proxy);
  }
}

function exchange(request: http.ClientRequest, version: string, body: Buffer | undefined): Promise<StreamedResponse> {
  return new Promise((resolve, reject) => {
    // Node has no option for the HTTP version, so it is replaced in `_header`, the head that is about to be sent.
    if (version !== "HTTP/1.1" && "_header" in request)
      request._header = String(request._header).replace(" HTTP/1.1\r\n", ` ${version}\r\n`);
    const answer = ({ statusCode = 0, rawHeaders, httpVersion }: IncomingMessage, content: Readable): void =>
      resolve({
        status: statusCode,
        headers: pairsFromWire(rawHeaders),
        body: content,
        version: `HTTP/${httpVersion}`,
      });
    request.on("error", reject).on("response", (response) => answer(response, response));
    request.on("upgrade", (response, socket) => {
      socket.destroy();
      answer(response, Readable.from([]));
    });
    request.end(body);
  });
}
