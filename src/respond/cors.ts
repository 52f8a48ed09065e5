import type { Cors } from "../contract/model.js";
import type { Pair } from "../http/text.js";
import type { MockRequest } from "../match/request.js";

const SIMPLE_METHODS = ["GET", "HEAD", "POST"];

/** The headers that Moco's `cors` adds. A refused origin or method gets none, but still gets the answer. */
export function corsHeaders(cors: Cors, request: MockRequest): Pair[] {
  const { method } = request;
  const origin = request.header("origin");
  const isSimple = SIMPLE_METHODS.includes(method);
  const takesOrigin = cors.origin === undefined || cors.origin === "*" || cors.origin === origin;
  const takesMethod = isSimple || (cors.methods?.some((each) => each === "*" || each.toUpperCase() === method) ?? true);
  if (origin === undefined || (method !== "OPTIONS" && !(takesOrigin && takesMethod))) return [];
  const maxAge = cors.maxAgeMs === undefined ? undefined : Math.floor(cors.maxAgeMs / 1000);
  const values = isSimple
    ? { "Allow-Origin": cors.origin, "Allow-Credentials": cors.credentials, "Expose-Headers": cors.exposed }
    : { "Allow-Origin": cors.origin, "Allow-Methods": cors.methods, "Allow-Headers": cors.headers, "Max-Age": maxAge };
  return Object.entries(values).flatMap(([name, value]): Pair[] =>
    value === undefined ? [] : [[`Access-Control-${name}`, String(value)]],
  );
}

export const isPreflight = (request: MockRequest): boolean =>
  request.method === "OPTIONS" &&
  request.header("origin") !== undefined &&
  request.header("access-control-request-method") !== undefined;

/** The headers of `--cors`, which let the calling page do all that it asks, with cookies. */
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
