import type { Times } from "../server/count-requests.js";
import { UsageError } from "../util/errors.js";

export function between(min: number, max: number): Times {
  if (!Number.isInteger(min) || min < 0 || !(max >= min))
    throw new UsageError(`${min} to ${max} is not a range of counts.`);
  return { min, max };
}

export const times = (count: number): Times => between(count, count);
export const never = (): Times => times(0);
export const once = (): Times => times(1);
export const atLeast = (count: number): Times => between(count, Number.POSITIVE_INFINITY);
export const atMost = (count: number): Times => between(0, count);

/** The requests that no contract matched. */
export const unexpected = (): { readonly unexpected: true } => ({ unexpected: true });
