import { createServer, type Server, type Socket } from "node:net";
import { pause } from "../http/pause.js";
import { messageRequest } from "../match/request.js";
import { replyBytes } from "../respond/wire.js";
import { errorMessage } from "../util/errors.js";
import type { MockEngine } from "./engine.js";
import { failConnection, firstHalf } from "./fault.js";

async function answer(engine: MockEngine, socket: Socket, data: Buffer): Promise<void> {
  const request = messageRequest(data);
  request.client = { address: socket.remoteAddress, port: socket.remotePort };
  const routes = engine.router.answering(request, engine.state, engine.progress);
  const entry = engine.journal.add(request, routes[0], routes.length > 0 ? "matched" : "unmatched");
  for (const route of routes) engine.recordHit(route, request);
  const reply = routes.length > 0 ? await engine.respond(routes, request) : undefined;
  engine.finish(entry, 0, reply);
  if (!reply || !(await pause(reply.delayMs, engine.closing)) || !socket.writable) return;
  if (reply.fault) failConnection(socket, reply.fault, firstHalf(replyBytes(reply)));
  else socket.write(replyBytes(reply));
}

/** Moco's raw TCP server. A message is whatever one read delivers, and the reply is the bare body. */
export function createSocketServer(engine: MockEngine): Server {
  return createServer({ allowHalfOpen: true }, (socket) => {
    // Replies keep the order of their messages, also when the client has already finished sending.
    let last = Promise.resolve();
    socket.on("data", (data: Buffer) => {
      last = last
        .then(() => answer(engine, socket, data))
        .catch((error) => engine.report(`A message could not be answered: ${errorMessage(error)}`));
    });
    socket.on("end", () => void last.then(() => socket.end()));
    socket.on("error", () => socket.destroy());
  });
}
