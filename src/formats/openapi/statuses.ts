import { canonicalJson } from "../../json/print.js";
import type { OperationDetails, OperationResponse } from "../../openapi/operation.js";

export interface ServedResponse extends OperationResponse {
  /** The status that the mock sends. */
  status: number;
  /** The statuses that pass verification, such as 200 or "2xx". */
  allowed: (number | string)[];
}

const isSuccess = ({ code }: OperationResponse): boolean => /^[23]/.test(code);

/** The first status from `first` on for which the operation declares no response. */
function findUnusedStatus(first: number, responses: readonly OperationResponse[]): number {
  let status = first;
  while (responses.some(({ code }) => code === String(status))) status++;
  return status;
}

function assignStatus(response: OperationResponse, all: readonly OperationResponse[]): ServedResponse {
  const { code } = response;
  if (/^\d+$/.test(code)) return { ...response, status: Number(code), allowed: [Number(code)] };
  const unnamed = all.some(isSuccess) ? "5" : "2";
  const digit = code === "default" ? unnamed : code[0];
  return { ...response, status: findUnusedStatus(Number(`${digit}00`), all), allowed: [`${digit}xx`] };
}

const contentKey = ({ content, headers }: OperationResponse): string =>
  canonicalJson([
    content.map(({ type, schema }) => [type, schema ?? null]),
    headers.filter(({ required }) => required).map(({ name }) => name),
  ]);

/**
 * The responses other than 1xx, with the main one (the lowest status) first. An operation that declares none is assumed
 * to succeed. The main response also allows the status of any other 2xx that has the same content and required headers.
 */
export function listServedResponses({ responses, at }: OperationDetails): ServedResponse[] {
  const final = responses.filter(({ code }) => !code.startsWith("1"));
  const all = final.length > 0 ? final : [{ code: "default", headers: [], content: [], written: {}, at }];
  const served = all.map((response) => assignStatus(response, all)).sort((a, b) => a.status - b.status);
  const [main, ...others] = served;
  for (const other of others)
    if (main && other.status < 300 && contentKey(other) === contentKey(main)) main.allowed.push(...other.allowed);
  return served;
}
