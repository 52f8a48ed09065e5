import { createServer } from "node:net";
import { type Listener, listen } from "../server/listen.js";

export const SHUTDOWN_KEY = "_SHUTDOWN_MOCO_KEY";

/** Resolves when the process is told to stop. Call it before announcing a server, so that no signal is missed. */
export const untilSignal = (): Promise<void> =>
  new Promise((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, () => resolve());
  });

/** Opens Moco's shutdown port, which always listens on loopback. */
export function listenForShutdown(port: number, stop: () => void): Promise<Listener> {
  const server = createServer((socket) => {
    let pending = "";
    const take = (text: string): void => {
      const lines = (pending + text).split("\n");
      pending = (lines.pop() ?? "").slice(-100);
      if (lines.some((line) => line.trim() === SHUTDOWN_KEY)) stop();
    };
    socket.on("data", (data) => take(data.toString())).on("end", () => take("\n"));
    socket.on("error", () => socket.destroy());
  });
  return listen(server, port);
}
