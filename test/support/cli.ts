import { spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import { expect, onTestFinished } from "vitest";
import { ROOT } from "./project.js";
import { runWarm } from "./warm-cli.js";

export const CLI = path.join(ROOT, "dist/cli.js");

const cleanEnv = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(MOCOZ_|VITEST|FORCE_COLOR|NODE_ENV)/.test(name)),
);

/** Starts a program, and ends it with the test. */
export function launch(command, args, cwd, env = {}) {
  const child = spawn(command, args, { cwd, env: { ...cleanEnv, ...env } });
  const running = { child, stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      running[name] += text;
    });
  }
  running.ended = once(child, "close").then(([code]) => ({ code, stdout: running.stdout, stderr: running.stderr }));
  running.stop = (signal = "SIGTERM") => {
    child.kill(signal);
    return running.ended;
  };
  onTestFinished(() => running.stop("SIGKILL"));
  return running;
}

export const run = (command, args, cwd, env) => launch(command, args, cwd, env).ended;

/** A command that ends by itself. It has a new process in the full run, with `--start`, and with any `env`, even `{}`. */
export function mocoz(cwd, args, env) {
  const needsProcess = import.meta.env.MODE === "full" || env !== undefined || args.includes("--start");
  return needsProcess ? run(process.execPath, [CLI, ...args], cwd, env) : runWarm(CLI, args, cwd, cleanEnv);
}

export async function report(cwd, args, env) {
  const { code, stdout, stderr } = await mocoz(cwd, [...args, "--reporter", "json"], env);
  if (stdout === "") throw new Error(stderr);
  return { code, stderr, ...JSON.parse(stdout) };
}

export async function untilListening(running) {
  const address = () => / at (\w+:\/\/[\d.]+:(\d+))/.exec(running.stdout);
  await expect.poll(() => address() ?? running.child.exitCode).not.toBeNull();
  if (!address()) throw new Error((await running.ended).stderr);
  return Object.assign(running, { url: address()[1], port: Number(address()[2]) });
}

/** Starts a server command on a free port. */
export const start = (cwd, args, env) => untilListening(launch(process.execPath, [CLI, ...args, "-p", "0"], cwd, env));
