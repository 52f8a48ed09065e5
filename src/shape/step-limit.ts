import type { Place } from "../json/place.js";
import type { Mismatch } from "../model/mismatch.js";
import { MocozError } from "../util/errors.js";

/** A step is one comparison of a value with a shape. The mock allows fewer, since other requests wait meanwhile. */
export const MAX_STEPS = 100_000_000;
export const MAX_STEPS_PER_REQUEST = 10_000_000;

/** Pairing the items of unordered arrays took more steps than one check is allowed. */
export class StepLimitError extends MocozError {
  override name = "TooMuchWorkError";

  constructor(readonly steps: number) {
    super(`Pairing the items of a list with the example's takes more than ${steps.toLocaleString("en")} steps.`);
  }
}

export function catchStepLimit<T>(work: () => T, fallback: (error: StepLimitError) => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof StepLimitError) return fallback(error);
    throw error;
  }
}

/** The mismatch to report for a check that reached the step limit. */
export const stepLimitMismatch =
  (at: Place) =>
  ({ steps }: StepLimitError): Mismatch[] => [
    {
      path: ["body"],
      wanted: `items that pair with the example's within ${steps.toLocaleString("en")} steps`,
      got: "too many to try: give each item of the example a value with no rule, such as its id, or use fewer items",
      at,
    },
  ];
