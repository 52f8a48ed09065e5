import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";

// Debian installs the server in /usr/sbin, which is not on every user's path.
const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };

export const hasNatsServer = spawnSync("nats-server", ["--version"], { env }).status === 0;

/** Starts a NATS server on a free port of this machine. */
export async function startNatsServer(): Promise<{ address: string; stop(): Promise<unknown> }> {
  const server = spawn("nats-server", ["--addr", "127.0.0.1", "--port", "-1"], { env });
  const ended = once(server, "exit");
  for await (const line of createInterface(server.stderr)) {
    const address = /client connections on (\S+)/.exec(line)?.[1];
    if (address) return { address, stop: () => Promise.all([server.kill(), ended]) };
  }
  throw new Error("nats-server ended before it listened.");
}
