import { fork } from "node:child_process";
import { once } from "node:events";
import { onTestFinished } from "vitest";

let host;
let queue = Promise.resolve();

async function ask(cli, args, cwd, env) {
  const stdio = ["ignore", "ignore", "inherit", "ipc"];
  if (!host?.connected || host.killed)
    host = fork(new URL("cli-host.mjs", import.meta.url), [cli], { env, execArgv: [], stdio });
  host.send({ cwd, args: args.map(String), env });
  const over = new AbortController();
  const died = once(host, "exit", over).then(() =>
    Promise.reject(new Error(`mocoz ${args.join(" ")} did not finish.`)),
  );
  const [result] = await Promise.race([once(host, "message", over), died]);
  over.abort();
  return result;
}

/** Runs commands one at a time in a process that has run others before, which spares most of their cost. */
export function runWarm(cli, args, cwd, env) {
  let state = "waiting";
  onTestFinished(() => {
    if (state === "running") host.kill("SIGKILL");
    state = "over";
  });
  const result = queue.then(async () => {
    if (state === "over") return undefined;
    state = "running";
    return ask(cli, args, cwd, env).finally(() => {
      state = "over";
    });
  });
  queue = result.catch(() => {});
  return result;
}
