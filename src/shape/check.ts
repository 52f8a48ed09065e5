import { groupBy } from "../contract/collections.js";
import { printJson, printPath } from "../contract/json/print.js";
import type { Json } from "../contract/json/value.js";
import type { Mismatch } from "../contract/mismatch.js";
import { type Fault, faultsOf } from "./faults.js";
import { type FitOptions, Fitting } from "./fits.js";
import type { Shape } from "./shape.js";

/** Up to this many alike faults are listed one by one. */
const MOST_ALIKE = 3;

function causeOf({ kind, general, wanted, expected }: Fault): string {
  const isAboutValue = kind === "unequal" && expected !== undefined;
  return `${kind} ${general} ${wanted ?? (isAboutValue ? printJson(expected) : "")}`;
}

const mismatchOf = ({ path, expected, wanted, actual, got, at }: Fault): Mismatch => ({
  path: printPath(path),
  expected,
  wanted,
  actual,
  got,
  at,
});

/** Faults as they are reported: many items with the same fault are one entry. */
export const mismatchesOf = (faults: readonly Fault[]): Mismatch[] =>
  [...groupBy(faults, causeOf).values()].flatMap((alike) =>
    alike.length <= MOST_ALIKE
      ? alike.map(mismatchOf)
      : alike.slice(0, 1).map((first) => ({ ...mismatchOf(first), count: alike.length })),
  );

/** Every difference between a shape and a value. */
export function checkShape(shape: Shape, value: Json, options?: FitOptions): Mismatch[] {
  if (new Fitting(value, options).fits(shape, value)) return [];
  return mismatchesOf(faultsOf(shape, value, new Fitting(value, options)));
}
