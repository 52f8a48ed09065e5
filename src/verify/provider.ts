import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import http from "node:http";
import { type AddressInfo, Server } from "node:net";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { pairsFromWire } from "../http/text.js";
import { hostInUrl, type Listener, listen } from "../server/listen.js";
import { errorMessage, UsageError } from "../util/errors.js";
import type { FetchHandler, Provider } from "./options.js";

export interface RunningProvider {
  url: string;
  stop(): Promise<void>;
}

function toRequestListener(handle: FetchHandler): RequestListener {
  const answer = async (incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> => {
    const { method = "GET", url, headers, rawHeaders } = incoming;
    const body = method === "GET" || method === "HEAD" ? undefined : (Readable.toWeb(incoming) as ReadableStream);
    const lines = pairsFromWire(rawHeaders).map(([name], index): [string, string] => [
      name,
      rawHeaders[index * 2 + 1] ?? "",
    ]);
    const response = await handle(
      new Request(`http://${headers.host}${url}`, { method, headers: lines, body, duplex: "half" }),
    );
    outgoing.writeHead(response.status, [...response.headers].flat());
    await pipeline(response.body ? Readable.fromWeb(response.body) : [], outgoing);
  };
  return (incoming, outgoing) =>
    answer(incoming, outgoing).catch((error) =>
      outgoing.headersSent
        ? outgoing.destroy()
        : outgoing.writeHead(500).end(`The fetch handler threw: ${errorMessage(error)}`),
    );
}

const isFastify = (app: object): app is { ready(): PromiseLike<unknown>; routing: RequestListener } =>
  "routing" in app && "ready" in app;

function toServer(provider: Exclude<Provider, string | URL>): Server {
  if (provider instanceof Server) return provider;
  if ("fetch" in provider && typeof provider.fetch === "function")
    return http.createServer(toRequestListener((request) => provider.fetch(request)));
  if (typeof provider === "function")
    return http.createServer(
      "listen" in provider ? (provider as unknown as RequestListener) : toRequestListener(provider),
    );
  if (isFastify(provider))
    return http.createServer((request, response) =>
      provider.ready().then(
        () => provider.routing(request, response),
        (error) => response.writeHead(500).end(`The Fastify app did not start: ${errorMessage(error)}`),
      ),
    );
  if ("callback" in provider && typeof provider.callback === "function") return http.createServer(provider.callback());
  throw new UsageError("The provider must be a URL, an http.Server, an Express or Fastify app, or a fetch handler.");
}

const schemeOf = (server: Server): string => ("setSecureContext" in server ? "https" : "http");

/** The providers that were started for an assertion. Assertions that run at the same time share one server. */
const started = new WeakMap<object, { users: number; server: Server; listener: Promise<Listener> }>();

/** Starts the provider on a free port, unless it is listening already. `stop` ends only what this started. */
export async function startProvider(provider: Provider): Promise<RunningProvider> {
  if (typeof provider === "string" || provider instanceof URL) return { url: String(provider), stop: async () => {} };
  if (!started.has(provider) && provider instanceof Server) {
    // If the caller has just called listen() with a host name, the server needs one more tick to resolve it.
    if (!provider.listening) await new Promise(setImmediate);
    const address = provider.address() as AddressInfo | null;
    if (address && !started.has(provider))
      return { url: `${schemeOf(provider)}://${hostInUrl(address.address)}:${address.port}`, stop: async () => {} };
  }
  const server = started.get(provider)?.server ?? toServer(provider);
  const shared = started.get(provider) ?? { users: 0, server, listener: listen(server) };
  started.set(provider, shared);
  shared.users++;
  const { port, close } = await shared.listener;
  const stop = async (): Promise<void> => {
    if (--shared.users > 0) return;
    started.delete(provider);
    await close();
  };
  return { url: `${schemeOf(server)}://127.0.0.1:${port}`, stop };
}
