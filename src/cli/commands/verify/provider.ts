import { UsageError } from "../../../util/errors.js";
import type { VerifyOptions } from "../../../verify/options.js";
import { startProvider } from "../../../verify/provider.js";
import { createTarget, type ProviderTarget } from "../../../verify/provider-target.js";
import type { Invocation } from "../../invocation.js";
import { freePort, ProviderProcess, waitUntilReady } from "../../provider-process.js";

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
  if (provider === undefined) throw new UsageError("mocoz verify needs --base-url URL, or MOCOZ_BASE_URL.");
  const running = await startProvider(provider);
  const target = createTarget(running.url, options);
  const child = command === undefined ? undefined : new ProviderProcess(command, target, waitMs);
  return {
    target,
    isCommand: child !== undefined,
    async start() {
      if (child) await child.start();
      else if (waitMs !== undefined) await waitUntilReady(target, waitMs);
    },
    async stop() {
      await Promise.all([child?.stop(), running.stop()]);
      await target.client.close();
    },
  };
}
