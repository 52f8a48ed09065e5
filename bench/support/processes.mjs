import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import net from "node:net";
import os from "node:os";
import path from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const inBench = (name) => fileURLToPath(new URL(`../${name}`, import.meta.url));

const SCRATCH = fs.mkdtempSync(path.join(os.tmpdir(), "mocoz-bench-"));
const ENV = { ...process.env, PACT_DO_NOT_TRACK: "true" };
const children = new Set();
process.on("exit", () => {
  for (const child of children) child.kill("SIGKILL");
  fs.rmSync(SCRATCH, { recursive: true, force: true });
});
process.on("SIGINT", () => process.exit(130));

export function needs(program) {
  if (!spawnSync(program, ["--version"]).error) return;
  console.error(`This needs ${program} on the PATH.`);
  process.exit(2);
}

/** Writes a file into a new folder of its own. */
export function scratchFile(name, content) {
  const file = path.join(fs.mkdtempSync(path.join(SCRATCH, "s")), name);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, typeof content === "string" ? content : JSON.stringify(content, null, 2));
  return file;
}

/** Runs a program to its end. */
export async function timed([program, ...args], { mayFail = false, env = {} } = {}) {
  const began = performance.now();
  const child = spawn(program, args, { env: { ...ENV, ...env }, cwd: SCRATCH });
  const [output, errors, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  if (code !== 0 && !mayFail) throw new Error(`${args.join(" ")} ended with ${code}:\n${output}${errors}`);
  return { ms: performance.now() - began, output, code };
}

const PRINT_PEAK = `data:text/javascript,process.on("exit", () => console.log("peak", process.resourceUsage().maxRSS))`;

/** Runs a Node program to its end, and also returns its peak memory. */
export async function measured([program, ...args]) {
  const { ms, output } = await timed([program, "--import", PRINT_PEAK, ...args]);
  return { ms, output, megabytes: Number(/peak (\d+)\n$/.exec(output)[1]) / 1024 };
}

async function freePort() {
  const server = net.createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

async function ask(url, { path: target, body }) {
  const request = http.request(url + target, { method: body ? "POST" : "GET", agent: false }).end(body);
  return text((await once(request, "response"))[0]);
}

/** Starts `command(port)` and asks until it answers. A wrong answer is an error, so no figure is one of failures. */
export async function startServer(command, probe) {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const [program, ...args] = command(String(port));
  const began = performance.now();
  const child = spawn(program, args, { env: ENV, cwd: SCRATCH, stdio: ["ignore", "ignore", "inherit"] });
  children.add(child);
  let answer;
  while (answer === undefined) {
    if (child.exitCode !== null) throw new Error(`${args.join(" ")} ended with ${child.exitCode}`);
    answer = await ask(url, probe).catch(() => sleep(3));
  }
  const firstMs = performance.now() - began;
  if (probe.answer !== undefined && answer !== probe.answer) throw new Error(`${args.join(" ")} answered ${answer}`);
  return {
    url,
    firstMs,
    /** Resident memory. */
    megabytes: () => Number(execFileSync("ps", ["-o", "rss=", "-p", String(child.pid)])) / 1024,
    async stop() {
      child.kill("SIGKILL");
      await once(child, "exit");
      children.delete(child);
    },
  };
}
