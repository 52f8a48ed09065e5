import http, { type IncomingMessage } from "node:http";
import { Readable } from "node:stream";
import { nodeHttps } from "../util/lazy.js";
import type { OutgoingRequest } from "./call.js";
import { type StreamedResponse, splitUrl } from "./client.js";
import { MAX_HEADER_BYTES, type SocketSettings } from "./connections.js";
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
export function sendWithNode(
  { method, url, headers, body, signal }: OutgoingRequest & { body?: Buffer },
  version: string,
  settings: SocketSettings,
): Promise<StreamedResponse> {
  const { origin, path } = splitUrl(url);
  const lines = pairsToWire(withFramingHeaders(method, headers));
  const options = { ...settings, method, path, headers: lines, signal, agent: false, maxHeaderSize: MAX_HEADER_BYTES };
  return new Promise((resolve, reject) => {
    const request = (origin.startsWith("https") ? nodeHttps() : http).request(origin, options);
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
