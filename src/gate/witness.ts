import type { Pair } from "../http/text.js";
import type { MockRequest } from "../match/request.js";

interface ShownRequest {
  method: string;
  url: string;
  headers: Pair[];
  body?: string;
}

/** An exchange that shows a breaking change. Of an answer it has the parts that matter. */
export interface Witness {
  /** The requests that come first, in a flow. */
  before?: ShownRequest[];
  request: ShownRequest;
  answer?: { status?: number; headers?: Pair[]; body?: string };
}

export const shownRequest = ({ method, target, headers, text }: MockRequest): ShownRequest => ({
  method,
  url: target,
  headers: headers.filter(([name]) => !/^(?:host|content-length)$/i.test(name)),
  body: text || undefined,
});

const LONGEST_BODY = 400;

function linesOf(
  label: string,
  first: string,
  { headers = [], body = "" }: { headers?: Pair[]; body?: string },
): string[] {
  const shown = body.length > LONGEST_BODY ? `${body.slice(0, LONGEST_BODY)}…` : body;
  const rest = [...headers.map(([name, value]) => `${name}: ${value}`), ...shown.split(/\r?\n/).filter(Boolean)];
  return [first, ...rest].map((line, index) => `  ${(index === 0 ? label : "").padEnd(9)}${line}`);
}

/** A witness for people to read. */
export const witnessLines = ({ before = [], request, answer }: Witness): string[] => [
  ...before.flatMap((each) => linesOf("before:", `${each.method} ${each.url}`, each)),
  ...linesOf("request:", `${request.method} ${request.url}`, request),
  ...(answer?.status === undefined ? [] : linesOf("answer:", String(answer.status), answer)),
];
