import type { Socket } from "node:net";
import type { ConnectionFault } from "../model/definition.js";

/** No HTTP parser takes these for the start of a response. */
const GARBAGE = Buffer.from("\x00\xff\x13\x37 not http \xfe\x01\r\n\r\n", "latin1");

export const firstHalf = (body: Buffer): Buffer => body.subarray(0, body.length >> 1);

/** Breaks a connection in the given way. `sent` is what the fault "cut" sends before it closes. */
export function failConnection(socket: Socket, fault: ConnectionFault, sent: Buffer): void {
  if (fault === "hang") return;
  // Node can send a reset on a plain connection only.
  if (fault === "reset") return void ("encrypted" in socket ? socket.destroy() : socket.resetAndDestroy());
  socket.end({ empty: "", garbage: GARBAGE, cut: sent }[fault]);
}
