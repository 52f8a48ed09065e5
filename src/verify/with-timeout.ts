import { MAX_TIMER_MS } from "../http/pause.js";
import { ExecutionTimeoutError } from "../util/errors.js";

/** Waits for the result of one of the user's functions, but no longer than the timeout. */
export async function withTimeout(result: unknown, timeoutMs: number): Promise<unknown> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise((_, reject) => {
    timer = setTimeout(
      () => reject(new ExecutionTimeoutError(`it did not finish within ${timeoutMs} ms`)),
      Math.min(timeoutMs, MAX_TIMER_MS),
    );
  });
  return Promise.race([result, late]).finally(() => clearTimeout(timer));
}
