import { type Pair, pairsToWire } from "../http/text.js";
import { MockRequest } from "../match/request.js";

/** A request before it is serialised. Every request that mocoz builds goes through this type. */
export interface RequestParts {
  method: string;
  /** The path and the query, percent-encoded. */
  target: string;
  version: string;
  headers: readonly Pair[];
  body: Buffer;
}

/** A wrong Content-Length would break the request, so that header always gets the real length of the body. */
export function serializeRequest({ method, target, version, headers, body }: RequestParts): MockRequest {
  const framed = headers.map((pair): Pair => (/^content-length$/i.test(pair[0]) ? [pair[0], `${body.length}`] : pair));
  return new MockRequest(method, target, version, pairsToWire(framed), body);
}

export function changeRequest(request: MockRequest, changes: Partial<RequestParts>): MockRequest {
  const { method, target, version, headers, body } = request;
  return serializeRequest({ method, target, version, headers, body, ...changes });
}
