import type { Pair } from "../../http/text.js";
import type { MockRequest } from "../../match/request.js";
import type { CorsSettings, ResponsePartOf } from "../../model/response-part.js";
import type { PartKind } from "../kind.js";
import { addHeader } from "../reply.js";

const EXAMPLE_ORIGIN = "http://consumer.example";
const SIMPLE_METHODS = ["GET", "HEAD", "POST"];

/** The headers that Moco's `cors` adds. An origin or method that is not allowed gets the response without them. */
function corsHeaders(cors: CorsSettings, request: MockRequest): Pair[] {
  const { method } = request;
  const origin = request.header("origin");
  const isSimple = SIMPLE_METHODS.includes(method);
  const allowsOrigin = cors.origin === undefined || cors.origin === "*" || cors.origin === origin;
  const allowsMethod =
    isSimple || (cors.methods?.some((each) => each === "*" || each.toUpperCase() === method) ?? true);
  if (origin === undefined || (method !== "OPTIONS" && !(allowsOrigin && allowsMethod))) return [];
  const maxAge = cors.maxAgeMs === undefined ? undefined : Math.floor(cors.maxAgeMs / 1000);
  const values = isSimple
    ? { "Allow-Origin": cors.origin, "Allow-Credentials": cors.credentials, "Expose-Headers": cors.exposed }
    : { "Allow-Origin": cors.origin, "Allow-Methods": cors.methods, "Allow-Headers": cors.headers, "Max-Age": maxAge };
  return Object.entries(values).flatMap(([name, value]): Pair[] =>
    value === undefined ? [] : [[`Access-Control-${name}`, String(value)]],
  );
}

export const cors: PartKind<ResponsePartOf<"cors">> = {
  render(part, { reply, scope }) {
    for (const [name, value] of corsHeaders(part.cors, scope.request)) addHeader(reply, name, value, part.at);
  },
  requestHeaders({ cors: { origin = "*", methods = [] } }, method) {
    const headers: Pair[] = [["Origin", origin === "*" ? EXAMPLE_ORIGIN : origin]];
    const wanted = methods.find((each) => each !== "*")?.toUpperCase() ?? "PUT";
    return method === "OPTIONS" ? [...headers, ["Access-Control-Request-Method", wanted]] : headers;
  },
};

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
