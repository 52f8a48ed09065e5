import type { Place } from "../json/place.js";
import type { Mismatch } from "../model/mismatch.js";
import { MocozError } from "../util/errors.js";

/** A step is one look at one value. The mock allows fewer, since other requests wait meanwhile. */
export const MOST_STEPS = 100_000_000;
export const MOST_STEPS_IN_A_REQUEST = 10_000_000;

/** Pairing the items of lists took more steps than one check may. */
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

/** The difference that stands for a check which was given up. */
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
