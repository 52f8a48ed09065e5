import type { Pair } from "../http/text.js";
import type { MockRequest } from "../match/request.js";

interface WitnessRequest {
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
  before?: WitnessRequest[];
  request?: WitnessRequest;
  answer?: { status?: number; headers?: Pair[]; body?: string };
  /** For a message contract, in place of all the above. */
  message?: { channel?: string; headers?: Pair[]; body?: string };
}

export const toWitnessRequest = ({ method, target, headers, text }: MockRequest): WitnessRequest => ({
  method,
  url: target,
  headers: headers.filter(([name]) => !/^(?:host|content-length)$/i.test(name)),
  body: text || undefined,
});

const MAX_BODY_LENGTH = 400;

function formatMessage(
  label: string,
  first: string,
  { headers = [], body = "" }: { headers?: Pair[]; body?: string },
): string[] {
  const shown = body.length > MAX_BODY_LENGTH ? `${body.slice(0, MAX_BODY_LENGTH)}…` : body;
  const rest = [...headers.map(([name, value]) => `${name}: ${value}`), ...shown.split(/\r?\n/).filter(Boolean)];
  return [first, ...rest].map((line, index) => `  ${(index === 0 ? label : "").padEnd(9)}${line}`);
}

/** The lines that show a witness in a text report. */
export const formatWitness = ({ before = [], request, answer, message }: Witness): string[] => [
  ...before.flatMap((each) => formatMessage("before:", `${each.method} ${each.url}`, each)),
  ...(request ? formatMessage("request:", `${request.method} ${request.url}`, request) : []),
  ...(message ? formatMessage("message:", message.channel ? `on ${message.channel}` : "on any channel", message) : []),
  ...(answer?.status === undefined ? [] : formatMessage("answer:", String(answer.status), answer)),
];
