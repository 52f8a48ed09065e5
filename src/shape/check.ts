import { printJson, printPath } from "../json/print.js";
import type { Json, JsonKey } from "../json/value.js";
import type { Mismatch } from "../model/mismatch.js";
import type { Rule } from "../model/rule.js";
import { groupBy } from "../util/collections.js";
import { compileShape } from "./compile.js";
import { type Fault, faultsOf } from "./faults.js";
import { type FitOptions, Fitting, fits } from "./fits.js";
import type { Shape } from "./shape.js";

/** Up to this many similar violations are reported one by one. More are reported as one, with a count. */
const MOST_ALIKE = 3;

function causeOf({ kind, trail, wanted, expected }: Fault): string {
  const isAboutValue = kind === "unequal" && expected !== undefined;
  return `${kind} ${trail.general} ${wanted ?? (isAboutValue ? printJson(expected) : "")}`;
}

/** Turns violations into mismatches for the report. The same violation in many array items becomes one mismatch. */
export function mismatchesOf(
  faults: readonly Fault[],
  print: (path: readonly JsonKey[]) => string = printPath,
): Mismatch[] {
  const mismatchOf = ({ kind, trail, expected, wanted, actual, nearest, at }: Fault): Mismatch => {
    const mismatch = { path: print(trail.path), expected, wanted, actual, at };
    if (kind !== "unpaired") return mismatch;
    return { ...mismatch, got: nearest ? `none; the nearest is ${print(nearest)}` : "none" };
  };
  const counts = new Map<Fault, number>();
  for (const alike of groupBy(faults, causeOf).values())
    for (const fault of alike.length <= MOST_ALIKE ? alike : alike.slice(0, 1)) counts.set(fault, alike.length);
  return faults
    .filter((fault) => counts.has(fault))
    .map((fault) => {
      const count = counts.get(fault) ?? 1;
      return count <= MOST_ALIKE ? mismatchOf(fault) : { ...mismatchOf(fault), count };
    });
}

/** Every difference between a shape and a value, which may be absent. */
export function checkShape(shape: Shape, value: Json | undefined, options?: FitOptions): Mismatch[] {
  if (value !== undefined && fits(shape, value, options)) return [];
  return mismatchesOf(faultsOf(shape, value, new Fitting(value ?? null, options)));
}

/** The differences between a rule and one string, such as a header's value. */
export function checkText(path: string, rule: Rule, text: string | undefined): Mismatch[] {
  const shape = compileShape(undefined, [{ ...rule, path: "$" }], { at: rule.at });
  return checkShape(shape, text, { isText: true }).map((mismatch) => ({ ...mismatch, path }));
}
