import type { Pair } from "../http/text.js";
import type { MockRequest } from "../match/request.js";

/** A request and its answer, as the provider saw them. */
export interface Exchange {
  request: MockRequest;
  status: number;
  headers: Pair[];
  /** With its content encoding undone. */
  body: Buffer;
  /** In milliseconds, on one clock. They tell whether two exchanges overlapped. */
  started: number;
  ended: number;
}

export const isRead = ({ request }: Exchange): boolean => /^(GET|HEAD|OPTIONS|QUERY)$/.test(request.method);

export const isRefused = ({ status }: Exchange): boolean => status === 401 || status === 403;
