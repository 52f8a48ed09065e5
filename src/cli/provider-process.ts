import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { describeCallError } from "../http/client.js";
import { printable } from "../json/snippet.js";
import { listen } from "../server/listen.js";
import { errorMessage, ProviderError, UsageError } from "../util/errors.js";
import type { VerifyOptions } from "../verify/options.js";
import { startProvider } from "../verify/provider.js";
import { createMessageTarget, createTarget, NO_ADDRESS, type ProviderTarget } from "../verify/provider-target.js";
import type { Invocation } from "./invocation.js";

const POLL_MS = 50;
const GRACE_MS = 3000;
const KEPT_OUTPUT = 2000;

async function freePort(): Promise<number> {
  const { port, close } = await listen(createServer());
  await close();
  return port;
}

/** Returns why the provider is not ready, if it is not. It requests a path that has no effect on a provider. */
async function whyNotReady({ client, baseUrl }: ProviderTarget): Promise<string | undefined> {
  try {
    const { status, body } = await client.send({
      method: "GET",
      url: new URL("/__mocoz/health", baseUrl).href,
      headers: [],
      signal: AbortSignal.timeout(2000),
    });
    body.destroy();
    return status >= 502 && status <= 504 ? `it answers ${status}` : undefined;
  } catch (error) {
    return describeCallError(error);
  }
}

async function waitUntilReady(
  target: ProviderTarget,
  waitMs: number,
  hasEnded: () => string | undefined = () => undefined,
): Promise<void> {
  const deadline = performance.now() + waitMs;
  for (let cause = await whyNotReady(target); cause !== undefined; cause = await whyNotReady(target)) {
    const ended = hasEnded();
    if (ended !== undefined) throw new ProviderError(`The provider ${ended} before it answered at ${target.baseUrl}.`);
    if (performance.now() >= deadline)
      throw new ProviderError(`The provider did not answer at ${target.baseUrl} within ${waitMs / 1000} s: ${cause}.`);
    await sleep(POLL_MS);
  }
}

/** Returns a process and all its descendants, including those that have left its process group. */
function descendants(root: number): number[] {
  const rows = (spawnSync("ps", ["-A", "-o", "pid=,ppid="], { encoding: "utf8" }).stdout ?? "")
    .trim()
    .split("\n")
    .map((row) => row.trim().split(/\s+/).map(Number));
  const found = new Set([root]);
  for (const parent of found) for (const [pid, ppid] of rows) if (ppid === parent && pid !== undefined) found.add(pid);
  return [...found];
}

function signal(pids: readonly number[], name: NodeJS.Signals | 0): boolean {
  const delivered = pids.filter((pid) => {
    try {
      return process.kill(pid, name);
    } catch {
      // The process has ended already.
      return false;
    }
  });
  return delivered.length > 0;
}

async function killProcessTree(child: ChildProcess): Promise<void> {
  const { pid } = child;
  if (pid === undefined) return;
  if (process.platform === "win32") return void spawnSync("taskkill", ["/pid", String(pid), "/t", "/f"]);
  const isRunning = child.exitCode === null && child.signalCode === null;
  const pids = [-pid, ...(isRunning ? descendants(pid) : [])];
  // The pipes close when the last process that holds them has ended.
  const closed = child.stdout?.closed ? undefined : once(child, "close");
  const kill = (): boolean => signal(pids, "SIGKILL");
  process.once("exit", kill);
  if (signal(pids, "SIGTERM")) await Promise.race([closed, sleep(GRACE_MS, undefined, { ref: false })]);
  process.off("exit", kill);
  kill();
}

/** The process that `--start` runs. */
class ProviderProcess {
  #child: ChildProcess | undefined;
  #ending: Promise<void> | undefined;
  #isStopped = false;

  constructor(
    readonly command: string,
    readonly target: ProviderTarget,
    readonly waitMs = 60_000,
  ) {}

  /** Ends an earlier run of the command, starts it, and waits until the provider answers. */
  async start(): Promise<void> {
    const { command, target, waitMs } = this;
    await this.#end();
    if ((await whyNotReady(target)) === undefined)
      throw new ProviderError(
        `Something already answers at ${target.baseUrl}, so it would be verified in place of the provider that --start runs.`,
      );
    if (this.#isStopped) throw new ProviderError("The provider was stopped before it had started.");
    const child = spawn(command, {
      shell: true,
      detached: process.platform !== "win32",
      stdio: ["ignore", "pipe", "pipe"],
      env: { ...process.env, PORT: target.port },
    });
    this.#child = child;
    let output = "";
    const keep = (chunk: Buffer): void => {
      output = (output + chunk).slice(-KEPT_OUTPUT);
    };
    child.stdout.on("data", keep);
    child.stderr.on("data", keep);
    await waitUntilReady(target, waitMs, () => describeFailure(child)).catch((error) => {
      const lines = output.split("\n").filter(Boolean);
      throw new ProviderError([errorMessage(error), ...lines.map((line) => `  | ${printable(line)}`)].join("\n"));
    });
  }

  /** Ends the whole process tree. It cannot be started again afterwards. */
  stop(): Promise<void> {
    this.#isStopped = true;
    return this.#end();
  }

  async #end(): Promise<void> {
    if (this.#child) this.#ending = killProcessTree(this.#child);
    this.#child = undefined;
    await this.#ending;
  }
}

/** Exit code 0 is no failure, because a command such as `docker compose up -d` leaves the provider running. */
function describeFailure({ exitCode, signalCode }: ChildProcess): string | undefined {
  if (signalCode) return `ended with ${signalCode}`;
  return exitCode ? `ended with code ${exitCode}` : undefined;
}

/** The provider to verify: one that is running already, the command of --start, or an app from the configuration. */
export interface ProviderUnderTest {
  target: ProviderTarget;
  isCommand: boolean;
  /** Resolves when the provider is ready. The command of --start is restarted by each call. */
  start(): Promise<void>;
  stop(): Promise<void>;
}

export async function providerFromFlags(invocation: Invocation, options: VerifyOptions): Promise<ProviderUnderTest> {
  const command = invocation.text("start");
  const waitMs = invocation.duration("wait", 0, "s");
  const provider =
    invocation.text("base-url") ??
    (command === undefined ? invocation.config.provider : `http://127.0.0.1:${await freePort()}`);
  if (provider === undefined && !options.messages && !URL.canParse(options.messageUrl ?? ""))
    throw new UsageError("mocoz verify needs --base-url URL, MOCOZ_BASE_URL, or --start COMMAND.");
  const running = provider === undefined ? undefined : await startProvider(provider);
  const target = running ? createTarget(running.url, options) : createMessageTarget(options);
  const child = command === undefined ? undefined : new ProviderProcess(command, target, waitMs);
  return {
    target,
    isCommand: child !== undefined,
    async start() {
      if (child) await child.start();
      else if (waitMs !== undefined && target.baseUrl !== NO_ADDRESS) await waitUntilReady(target, waitMs);
    },
    async stop() {
      await Promise.all([child?.stop(), running?.stop()]);
      await target.client.close();
    },
  };
}
