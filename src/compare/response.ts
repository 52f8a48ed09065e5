import { decode } from "../http/charset.js";
import { charsetOf } from "../http/media-type.js";
import { headerValues, type Pair, pairsToRecord } from "../http/text.js";

/** The provider's response. Header names are in lower case, and the body is already decompressed. */
export interface RestResponse {
  status: number;
  headers: Record<string, string | string[]>;
  /** The body, decoded by its charset. */
  body: string;
  bytes: Uint8Array;
  /** The HTTP version. It is set only if the contract names a version. */
  version?: string;
}

export function toRestResponse(
  status: number,
  headers: readonly Pair[],
  bytes: Buffer,
  version?: string,
): RestResponse {
  const body = decode(bytes, charsetOf(headerValues(headers, "content-type")[0]));
  return { status, headers: pairsToRecord(headers, (name) => name.toLowerCase()), body, bytes, version };
}

export const headerLines = (response: Pick<RestResponse, "headers">, name: string): string[] =>
  Object.hasOwn(response.headers, name) ? [response.headers[name] ?? []].flat() : [];
