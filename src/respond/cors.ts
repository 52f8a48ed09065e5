import type { Pair } from "../http/text.js";
import type { MockRequest } from "../match/request.js";

export const isPreflight = (request: MockRequest): boolean =>
  request.method === "OPTIONS" &&
  request.header("origin") !== undefined &&
  request.header("access-control-request-method") !== undefined;

/** The headers of `--cors`, which allow every origin, method and header, with credentials. */
export function permissiveCors(request: MockRequest, exposed: readonly string[]): Pair[] {
  const asked = isPreflight(request);
  const values = {
    "Allow-Origin": request.header("origin"),
    "Allow-Credentials": "true",
    "Allow-Methods": asked ? request.header("access-control-request-method") : undefined,
    "Allow-Headers": asked ? request.header("access-control-request-headers") : undefined,
    "Expose-Headers": [...new Set(exposed)].join(","),
  };
  if (values["Allow-Origin"] === undefined) return [];
  return [
    ...Object.entries(values).flatMap(([name, value]): Pair[] => (value ? [[`Access-Control-${name}`, value]] : [])),
    ["Vary", "Origin"],
  ];
}
