import { fork } from "node:child_process";
import { once } from "node:events";
import { onTestFinished } from "vitest";

const idle = [];

function startHost(cli, env) {
  const stdio = ["ignore", "ignore", "inherit", "ipc"];
  return fork(new URL("cli-host.mjs", import.meta.url), [cli], { env, execArgv: [], stdio });
}

/** Runs a command in a process that has run others before, which spares most of its cost. */
export async function runWarm(cli, args, cwd, env) {
  const host = idle.pop() ?? startHost(cli, env);
  let result;
  onTestFinished(() => void (result ?? host.kill("SIGKILL")));
  host.send({ cwd, args: args.map(String), env });
  const over = new AbortController();
  const crashed = once(host, "exit", over).then(() => Promise.reject(new Error(`mocoz ${args.join(" ")} crashed.`)));
  [result] = await Promise.race([once(host, "message", over), crashed]);
  over.abort();
  idle.push(host);
  return result;
}
