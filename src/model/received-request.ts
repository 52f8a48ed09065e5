/** A request that a mock received. Header names are in lower case, and each map has the first value of each name. */
export interface ReceivedRequest {
  method: string;
  /** The path and query as they were sent. */
  url: string;
  /** The decoded path. */
  uri: string;
  version: string;
  headers: Record<string, string>;
  queries: Record<string, string>;
  cookies: Record<string, string>;
  forms: Record<string, string>;
  body: Uint8Array;
  text: string;
  /** Undefined unless the body is JSON. */
  json: unknown;
}
