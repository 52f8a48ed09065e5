import { once } from "node:events";
import http from "node:http";
import net from "node:net";
import { ContractAssertion, ContractContainer, serve } from "mocoz";
import { onTestFinished } from "vitest";
import { project } from "./project.js";

/** Listens on a free port until the test ends. */
export async function listening(server) {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket.on("error", () => {})));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return `http://127.0.0.1:${server.address().port}`;
}

/** A provider. Its handler gets the request with its `body`, and may return `{ status, headers, body }`. */
export async function provider(handle) {
  const seen = [];
  const server = http.createServer(async (request, response) => {
    const { method, url, headers, httpVersion } = request;
    const received = { method, url, headers, httpVersion, body: Buffer.concat(await request.toArray()).toString() };
    seen.push(received);
    const answer = typeof handle === "function" ? await handle(received, response) : handle;
    if (!answer) return;
    const { status = 200, headers: lines = {}, body = "" } = answer;
    const isRaw = typeof body === "string" || body instanceof Uint8Array;
    response.writeHead(status, lines).end(isRaw ? body : JSON.stringify(body));
  });
  return { url: await listening(server), seen };
}

/** A port on which nothing listens. */
export async function closedPort() {
  const server = net.createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** A mock of contracts, which are written to contracts/c.json. */
export async function mockOf(contracts, { files, ...options } = {}) {
  const cwd = project({ "contracts/c.json": contracts, ...files });
  const mock = await serve("contracts", { cwd, ...options });
  onTestFinished(() => mock.close());
  return Object.assign(mock, { cwd });
}

/** Verifies all the contracts against a URL. */
export function verifyAll(contracts, url, { files, ...options } = {}) {
  const container = new ContractContainer("contracts", { cwd: project({ "contracts/c.json": contracts, ...files }) });
  return new ContractAssertion(container.contracts, options).setBaseUrl(url).assertContract();
}

/** The paths at which verification fails: none if it passes. */
export const failingPaths = (verification) =>
  verification.then(
    () => [],
    (error) => {
      if (!error.mismatches) throw error;
      return error.mismatches.map(({ path }) => path);
    },
  );

/** One request, with its path and headers exactly as they are given. */
export function call(url, path, { method = "GET", headers, body, ...rest } = {}) {
  const payload = typeof body === "object" && !(body instanceof Uint8Array) ? JSON.stringify(body) : body;
  return new Promise((resolve, reject) => {
    const request = http.request(url, { path, method, headers, agent: false, ...rest }, (response) => {
      response.toArray().then((chunks) => {
        const bytes = Buffer.concat(chunks);
        const { statusCode: status, headers: lines, headersDistinct: lists } = response;
        resolve({ status, headers: lines, lists, bytes, text: bytes.toString(), json: () => JSON.parse(bytes) });
      }, reject);
    });
    request.on("error", reject).end(payload);
  });
}

/** Sends bytes, and gives all that comes back before the connection closes. */
export async function raw(port, bytes) {
  const socket = net.connect(port, "127.0.0.1");
  socket.write(bytes);
  return Buffer.concat(await socket.toArray());
}
