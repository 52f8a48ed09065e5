import { hasNoBody } from "../http/text.js";
import { canonicalJson } from "../json/print.js";
import type { OperationDetails, OperationResponse } from "./operation.js";

export interface ServedResponse extends OperationResponse {
  /** The status that the mock sends. */
  status: number;
  /** The statuses that stand for this response, such as 200 or "2xx". */
  allowed: (number | string)[];
}

/** A 304 answers only a conditional request, so it is never the usual outcome of an operation. */
const isSuccessCode = (code: string): boolean => /^[23]/.test(code) && code !== "304";

/** The responses other than 1xx. An operation that declares none is assumed to succeed. */
export function finalResponses({ responses, at }: OperationDetails): OperationResponse[] {
  const final = responses.filter(({ code }) => !code.startsWith("1"));
  return final.length > 0 ? final : [{ code: "default", headers: [], content: [], written: {}, at }];
}

/** The first status from `first` on that none of the responses names. */
export function findUnusedStatus(first: number, responses: readonly OperationResponse[]): number {
  let status = first;
  while (responses.some(({ code }) => code === String(status))) status++;
  return status;
}

/** The response for a status. A named status outranks its range, and a range outranks `default`. */
export function findResponse(responses: readonly OperationResponse[], status: number): OperationResponse | undefined {
  const codes = [String(status), `${String(status)[0]}XX`, "default"];
  return codes.map((code) => responses.find((response) => response.code === code)).find(Boolean);
}

/**
 * The response for a status that is a success of the operation: a 2xx, or a redirect if it declares no 2xx. `default`
 * stands for a success only if no other response does.
 */
export function findSuccess(details: OperationDetails, status: number): OperationResponse | undefined {
  const responses = finalResponses(details);
  const named = responses.filter(({ code }) => isSuccessCode(code));
  const digit = named.length === 0 || named.some(({ code }) => code.startsWith("2")) ? "2" : "3";
  const text = String(status);
  return text.startsWith(digit) && isSuccessCode(text)
    ? findResponse(named.length > 0 ? named : responses, status)
    : undefined;
}

export function serveResponse(
  response: OperationResponse,
  status: number,
  allowed: ServedResponse["allowed"] = [status],
): ServedResponse {
  return { ...response, status, allowed, content: hasNoBody("", status) || status === 205 ? [] : response.content };
}

function assignStatus(response: OperationResponse, all: readonly OperationResponse[]): ServedResponse {
  const { code } = response;
  if (/^\d+$/.test(code)) return serveResponse(response, Number(code));
  const unnamed = all.some((each) => isSuccessCode(each.code)) ? "5" : "2";
  const digit = code === "default" ? unnamed : code[0];
  return serveResponse(response, findUnusedStatus(Number(`${digit}00`), all), [`${digit}xx`]);
}

const contentKey = ({ content, headers }: OperationResponse): string =>
  canonicalJson([
    content.map(({ type, schema }) => [type, schema ?? null]),
    headers.filter(({ required }) => required).map(({ name }) => name),
  ]);

/**
 * The responses that the mock can send, with the main one (the lowest status) first. The main response also stands for
 * any other 2xx with the same content and required headers, which an exported contract can express.
 */
export function listServedResponses(details: OperationDetails): ServedResponse[] {
  const all = finalResponses(details);
  const rank = ({ status }: ServedResponse): number => (status === 304 ? 399.5 : status);
  const served = all.map((response) => assignStatus(response, all)).sort((a, b) => rank(a) - rank(b));
  const [main, ...others] = served;
  for (const other of others)
    if (main && other.status < 300 && contentKey(other) === contentKey(main)) main.allowed.push(...other.allowed);
  return served;
}
