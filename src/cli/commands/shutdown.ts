import { connect } from "node:net";
import { LOOPBACK } from "../../server/listen.js";
import { ProviderError, UsageError } from "../../util/errors.js";
import { SHUTDOWN_PORT } from "../flags.js";
import type { Command, Invocation } from "../invocation.js";
import { SHUTDOWN_KEY } from "../stopping.js";

function shutdown(invocation: Invocation): Promise<number> {
  const port = invocation.port("shutdown-port");
  if (port === undefined)
    throw new UsageError("mocoz shutdown needs -s PORT, the shutdown port that the mock was started with.");
  return new Promise((resolve, reject) => {
    const socket = connect(port, LOOPBACK, () => socket.end(`${SHUTDOWN_KEY}\r\n`, () => resolve(0)));
    socket.on("error", () => reject(new ProviderError(`No mock has its shutdown port at ${port}.`)));
  });
}

export const command: Command = {
  usage: "-s PORT",
  about: "Stop a mock through its shutdown port",
  flags: { "shutdown-port": SHUTDOWN_PORT },
  run: shutdown,
};
