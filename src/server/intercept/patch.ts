import http, { STATUS_CODES } from "node:http";
import https from "node:https";
import { syncBuiltinESMExports } from "node:module";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { FetchResponse, getRawRequest } from "@mswjs/interceptors";
import { ClientRequestInterceptor } from "@mswjs/interceptors/ClientRequest";
import { FetchInterceptor } from "@mswjs/interceptors/fetch";
import { getClientRequestBodyStream } from "@mswjs/interceptors/utils/node";
import type { HttpClient } from "../../http/client.js";
import { fromWire, hasNoBody, type Pair, TRANSPORT_HEADER, toWire } from "../../http/text.js";
import { errorMessage } from "../../util/errors.js";
import { originOfFetch, originOfRequest } from "./origins.js";

/** A mock, and the client that calls it. */
export interface InterceptTarget {
  url: string;
  client: HttpClient;
}

/** Sends an intercepted request over a real connection, so that the mock's delays, streams and faults work. */
async function forward(
  request: Request,
  body: Buffer,
  { url, client }: InterceptTarget,
  path?: string,
): Promise<Response> {
  const { host, pathname, search } = new URL(request.url);
  const sent = Array.from(request.headers, ([name, value]): Pair => [name, fromWire(value)]);
  if (!request.headers.has("host")) sent.push(["host", host]);
  const response = await client.send({
    method: request.method,
    url: `${url}${path ?? pathname + search}`,
    headers: sent.filter(([name]) => !TRANSPORT_HEADER.test(name) && name !== "expect"),
    body: body.length > 0 ? body : undefined,
    signal: request.signal,
  });
  const { status } = response;
  const headers = response.headers.map(([name, value]) => [name, toWire(value)]);
  return new FetchResponse(hasNoBody(request.method, status) ? null : Readable.toWeb(response.body), {
    status,
    statusText: STATUS_CODES[status],
    headers,
  });
}

type FindMock = (origin: string | undefined) => InterceptTarget | undefined;

/** A function that makes HTTP requests and has to be patched, such as `fetch` or `http.request`. */
interface PatchTarget {
  owner: object;
  name: string;
  originOf(args: never): string | undefined;
  /** The object on which the interceptor library installs its replacement, if that is not `owner`. */
  patchedIn?: object;
}

const httpTargets = (owner: object, scheme: string): PatchTarget[] =>
  ["request", "get"].map((name) => ({ owner, name, originOf: (args) => originOfRequest(scheme, args) }));

const TARGETS: PatchTarget[] = [
  { owner: globalThis, name: "fetch", originOf: originOfFetch },
  ...httpTargets(http, "http:"),
  ...httpTargets(https, "https:"),
];

function define({ owner, name }: PatchTarget, value: unknown): void {
  Object.defineProperty(owner, name, { value, writable: true, configurable: true });
}

/** For a request with a body the interceptor follows only a 303. fetch treats 301 and 302 after a POST the same way. */
function fixPostRedirect(response: Response, { method, redirect }: Request): Response {
  const turnsToGet = redirect === "follow" && method === "POST" && [301, 302].includes(response.status);
  return turnsToGet ? new Response(response.body, { status: 303, headers: response.headers }) : response;
}

function handleFetch(interceptor: FetchInterceptor, find: FindMock): void {
  interceptor.on("request", async ({ request, controller }) => {
    const mock = find(new URL(request.url).origin);
    if (!mock) return;
    try {
      const response = await forward(request, Buffer.from(await request.arrayBuffer()), mock);
      controller.respondWith(fixPostRedirect(response, request));
    } catch (cause) {
      if (!request.signal.aborted) controller.errorWith(new TypeError("fetch failed", { cause }));
    }
  });
}

/** The mock for each call. The interceptor's own URL is unreliable: it reads the path `//a` as the host `a`. */
const mockOfCall = new WeakMap<object, InterceptTarget>();

function handleHttp(interceptor: ClientRequestInterceptor, find: FindMock): void {
  interceptor.on("request", async ({ request, controller }) => {
    // The raw call has what a Request loses: the path before normalisation, and the body of a GET.
    const call = getRawRequest(request) as http.ClientRequest;
    const mock = mockOfCall.get(call) ?? find(new URL(request.url).origin);
    if (!mock) return;
    try {
      if (request.headers.has("expect")) setImmediate(() => call.emit("continue"));
      const body = await buffer(request.body ?? getClientRequestBodyStream(request));
      controller.respondWith(await forward(request, body, mock, call.path.startsWith("/") ? call.path : undefined));
    } catch (cause) {
      controller.errorWith(Object.assign(new Error(errorMessage(cause), { cause }), { code: "ECONNRESET" }));
    }
  });
}

/** Jest gives each test its own globals, whose `fetch` must be patched too. testing/require.cjs exposes them. */
function sandboxTargets(): PatchTarget[] {
  const owner: object | undefined = Reflect.get(globalThis, Symbol.for("mocoz.sandbox"));
  return owner ? [{ owner, name: "fetch", originOf: originOfFetch, patchedIn: globalThis }] : [];
}

/** Patches `fetch`, `http` and `https` to call the mock that `find` gives. Returns a function that undoes this. */
export function patchClients(find: FindMock): () => void {
  const targets = [...sandboxTargets(), ...TARGETS].map((target) => ({
    ...target,
    original: Reflect.get(target.owner, target.name),
  }));
  const fetchInterceptor = new FetchInterceptor();
  const httpInterceptor = new ClientRequestInterceptor();
  fetchInterceptor.apply();
  httpInterceptor.apply();
  handleFetch(fetchInterceptor, find);
  handleHttp(httpInterceptor, find);
  // The interceptors replace the agent even of calls that they let through, so calls to other origins bypass them.
  for (const target of targets.filter(({ original }) => original)) {
    const patched = Reflect.get(target.patchedIn ?? target.owner, target.name);
    const apply = (original: () => object, self: unknown, args: never): object => {
      const mock = find(target.originOf(args));
      const call: object = Reflect.apply(mock ? patched : original, self, args);
      if (mock) mockOfCall.set(call, mock);
      return call;
    };
    define(target, new Proxy(target.original, { apply }));
  }
  // This updates named imports, such as `import { request } from "node:http"`.
  syncBuiltinESMExports();
  return () => {
    fetchInterceptor.dispose();
    httpInterceptor.dispose();
    for (const target of targets) define(target, target.original);
    syncBuiltinESMExports();
  };
}
