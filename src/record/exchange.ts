import type { Pair } from "../http/text.js";
import type { MockRequest } from "../match/request.js";

/** A request and its response, as they passed through the recorder. */
export interface Exchange {
  request: MockRequest;
  status: number;
  headers: Pair[];
  /** The response body, decompressed. */
  body: Buffer;
  /** `started` and `ended` are in milliseconds on one clock. They show whether two exchanges overlapped. */
  started: number;
  ended: number;
}

export const isRead = ({ request }: Exchange): boolean => /^(GET|HEAD|OPTIONS|QUERY)$/.test(request.method);

export const isRefused = ({ status }: Exchange): boolean => status === 401 || status === 403;
