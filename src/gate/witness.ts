import type { Pair } from "../http/text.js";
import type { MockRequest } from "../match/request.js";

interface ShownRequest {
  method: string;
  url: string;
  headers: Pair[];
  body?: string;
}

/**
 * A request, and perhaps a response, that demonstrates a breaking change. `answer` has only the parts of the response
 * that show it.
 */
export interface Witness {
  /** The requests of a flow that must be sent first. */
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

/** The lines that show a witness in a text report. */
export const witnessLines = ({ before = [], request, answer }: Witness): string[] => [
  ...before.flatMap((each) => linesOf("before:", `${each.method} ${each.url}`, each)),
  ...linesOf("request:", `${request.method} ${request.url}`, request),
  ...(answer?.status === undefined ? [] : linesOf("answer:", String(answer.status), answer)),
];
