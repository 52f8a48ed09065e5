import type { Place } from "../json/place.js";
import type { Mismatch } from "../model/mismatch.js";
import { MocozError } from "../util/errors.js";

/** A step is one comparison of a value with a shape. The mock allows fewer, since other requests wait meanwhile. */
export const MOST_STEPS = 100_000_000;
export const MOST_STEPS_IN_A_REQUEST = 10_000_000;

/** Pairing the items of unordered arrays took more steps than one check is allowed. */
export class TooMuchWorkError extends MocozError {
  override name = "TooMuchWorkError";

  constructor(readonly steps: number) {
    super(`Pairing the items of a list with the example's takes more than ${steps.toLocaleString("en")} steps.`);
  }
}

export function unlessTooMuch<T>(work: () => T, instead: (error: TooMuchWorkError) => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof TooMuchWorkError) return instead(error);
    throw error;
  }
}

/** The mismatch to report for a check that reached the step limit. */
export const tooMuchAt =
  (at: Place) =>
  ({ steps }: TooMuchWorkError): Mismatch[] => [
    {
      path: "body",
      expected: undefined,
      wanted: `items that pair with the example's within ${steps.toLocaleString("en")} steps`,
      actual: undefined,
      got: "too many to try: give each item of the example a value with no rule, such as its id, or use fewer items",
      at,
    },
  ];
