import http from "node:http";
import https from "node:https";
import { syncBuiltinESMExports } from "node:module";
import { buffer } from "node:stream/consumers";
import { getRawRequest } from "@mswjs/interceptors";
import { ClientRequestInterceptor } from "@mswjs/interceptors/ClientRequest";
import { FetchInterceptor } from "@mswjs/interceptors/fetch";
import { getClientRequestBodyStream } from "@mswjs/interceptors/utils/node";
import { errorMessage } from "../../util/errors.js";
import { type Destination, forward } from "./forward.js";
import { originOfFetch, originOfRequest } from "./origins.js";

type FindMock = (origin: string | undefined) => Destination | undefined;

/** A function through which a process calls out. */
interface Door {
  owner: object;
  name: string;
  originOf(args: never): string | undefined;
  /** Where the interceptors put their version of it, if not on the owner. */
  patchedIn?: object;
}

const doorsOf = (owner: object, scheme: string): Door[] =>
  ["request", "get"].map((name) => ({ owner, name, originOf: (args) => originOfRequest(scheme, args) }));

const DOORS: Door[] = [
  { owner: globalThis, name: "fetch", originOf: originOfFetch },
  ...doorsOf(http, "http:"),
  ...doorsOf(https, "https:"),
];

function define({ owner, name }: Door, value: unknown): void {
  Object.defineProperty(owner, name, { value, writable: true, configurable: true });
}

/** After a body, the interceptor follows only a 303. For a POST, fetch takes a 301 or a 302 to mean the same. */
function followable(response: Response, { method, redirect }: Request): Response {
  const turnsToGet = redirect === "follow" && method === "POST" && [301, 302].includes(response.status);
  return turnsToGet ? new Response(response.body, { status: 303, headers: response.headers }) : response;
}

function answerFetch(interceptor: FetchInterceptor, find: FindMock): void {
  interceptor.on("request", async ({ request, controller }) => {
    const mock = find(new URL(request.url).origin);
    if (!mock) return;
    try {
      const response = await forward(request, Buffer.from(await request.arrayBuffer()), mock);
      controller.respondWith(followable(response, request));
    } catch (cause) {
      if (!request.signal.aborted) controller.errorWith(new TypeError("fetch failed", { cause }));
    }
  });
}

/** The mock that each call was meant for. The interceptor's own URL takes the path `//a` for the host `a`. */
const mockOfCall = new WeakMap<object, Destination>();

function answerHttp(interceptor: ClientRequestInterceptor, find: FindMock): void {
  interceptor.on("request", async ({ request, controller }) => {
    // The call itself has what a Request cannot hold: a path that is not normalized, and the body of a GET.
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

/** Under Jest, the test's own globals. See testing/require.cjs. */
function sandboxDoors(): Door[] {
  const owner: object | undefined = Reflect.get(globalThis, Symbol.for("mocoz.sandbox"));
  return owner ? [{ owner, name: "fetch", originOf: originOfFetch, patchedIn: globalThis }] : [];
}

/** Sends the calls for which `find` has a mock to it. Gives the function that undoes this. */
export function patchClients(find: FindMock): () => void {
  const doors = [...sandboxDoors(), ...DOORS].map((door) => ({
    ...door,
    original: Reflect.get(door.owner, door.name),
  }));
  const ofFetch = new FetchInterceptor();
  const ofHttp = new ClientRequestInterceptor();
  ofFetch.apply();
  ofHttp.apply();
  answerFetch(ofFetch, find);
  answerHttp(ofHttp, find);
  // The interceptors replace the agent even of a call that they let through, so other origins go around them.
  for (const door of doors.filter(({ original }) => original)) {
    const patched = Reflect.get(door.patchedIn ?? door.owner, door.name);
    const apply = (original: () => object, self: unknown, args: never): object => {
      const mock = find(door.originOf(args));
      const call: object = Reflect.apply(mock ? patched : original, self, args);
      if (mock) mockOfCall.set(call, mock);
      return call;
    };
    define(door, new Proxy(door.original, { apply }));
  }
  // For `import { request } from "node:http"`.
  syncBuiltinESMExports();
  return () => {
    ofFetch.dispose();
    ofHttp.dispose();
    for (const door of doors) define(door, door.original);
    syncBuiltinESMExports();
  };
}
