import { setTimeout as sleep } from "node:timers/promises";

/** Node fires a timer at once if it is set further ahead than this. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

/** Waits for `ms`. Returns false if the signal aborted the wait. */
export async function pause(ms: number, signal: AbortSignal | undefined): Promise<boolean> {
  if (ms > 0) await sleep(Math.min(ms, MAX_TIMER_MS), undefined, { signal }).catch(() => {});
  return !signal?.aborted;
}
