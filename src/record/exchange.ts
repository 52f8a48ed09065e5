import type { Pair } from "../http/text.js";
import type { MockRequest } from "../match/request.js";

/** A request and its response, as they passed through the recorder. */
export interface RecordedExchange {
  request: MockRequest;
  status: number;
  headers: Pair[];
  /** The response body, decompressed. */
  body: Buffer;
  /** `started` and `ended` are in milliseconds on one clock. They show whether two exchanges overlapped. */
  started: number;
  ended: number;
}

export const isRead = ({ request }: RecordedExchange): boolean => /^(GET|HEAD|OPTIONS|QUERY)$/.test(request.method);

export const isUnauthorized = ({ status }: RecordedExchange): boolean => status === 401 || status === 403;
