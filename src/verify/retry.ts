import { setTimeout as sleep } from "node:timers/promises";
import type { VerifySettings } from "../model/contract.js";
import type { Mismatch } from "../model/mismatch.js";
import { ExecutionTimeoutError, ProviderError } from "../util/errors.js";

const DEFAULT_PAUSE_MS = 100;

/** Repeats an attempt until it has no mismatches or the time is up. Returns the last attempt, or throws its error. */
export async function retryUntilPassing<T extends { mismatches: readonly Mismatch[] }>(
  { withinMs, everyMs = DEFAULT_PAUSE_MS }: NonNullable<VerifySettings["retry"]>,
  attempt: () => Promise<T>,
): Promise<{ last: T; attempts: number }> {
  const deadline = performance.now() + withinMs;
  for (let attempts = 1; ; attempts++) {
    const isOver = (): boolean => performance.now() >= deadline;
    try {
      const last = await attempt();
      if (last.mismatches.length === 0 || isOver()) return { last, attempts };
    } catch (error) {
      const mayPass = error instanceof ProviderError || error instanceof ExecutionTimeoutError;
      if (!mayPass || isOver()) throw error;
    }
    await sleep(Math.min(everyMs, Math.max(0, deadline - performance.now())));
  }
}
