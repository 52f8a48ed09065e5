import { printJson } from "../json/print.js";
import type { Json, JsonKey } from "../json/value.js";
import type { Mismatch } from "../model/mismatch.js";
import { type MismatchPath, printMismatchPath } from "../model/mismatch-path.js";
import type { Rule } from "../model/rule.js";
import { groupBy } from "../util/collections.js";
import { compileShape } from "./compile.js";
import { matchesShape, ShapeMatcher, type ShapeMatchOptions } from "./matcher.js";
import type { Shape } from "./shape.js";
import { findViolations, type ShapeViolation } from "./violations.js";

/** Up to this many similar violations are reported one by one. More are reported as one, with a count. */
const MAX_SIMILAR_LISTED = 3;

function similarityKey({ kind, location, wanted, expected }: ShapeViolation): string {
  const isAboutValue = kind === "unequal" && expected !== undefined;
  return `${kind} ${location.wildcardPath} ${wanted ?? (isAboutValue ? printJson(expected) : "")}`;
}

/** Turns violations into mismatches for the report. The same violation in many array items becomes one mismatch. */
export function toMismatches(
  violations: readonly ShapeViolation[],
  toPath: (keys: readonly JsonKey[]) => MismatchPath = (keys) => ["json", ...keys],
): Mismatch[] {
  const toMismatch = ({ kind, location, expected, wanted, actual, nearest, at }: ShapeViolation): Mismatch => {
    const mismatch = { path: toPath(location.path), expected, wanted, actual, at: at.ofValue(location.path) };
    if (kind !== "unpaired") return mismatch;
    return { ...mismatch, got: nearest ? `none; the nearest is ${printMismatchPath(toPath(nearest))}` : "none" };
  };
  const counts = new Map<ShapeViolation, number>();
  for (const similar of groupBy(violations, similarityKey).values())
    for (const violation of similar.length <= MAX_SIMILAR_LISTED ? similar : similar.slice(0, 1))
      counts.set(violation, similar.length);
  return violations
    .filter((violation) => counts.has(violation))
    .map((violation) => {
      const count = counts.get(violation) ?? 1;
      return count <= MAX_SIMILAR_LISTED ? toMismatch(violation) : { ...toMismatch(violation), count };
    });
}

/** Every difference between a shape and a value, which may be absent. */
export function checkShape(shape: Shape, value: Json | undefined, options?: ShapeMatchOptions): Mismatch[] {
  if (value !== undefined && matchesShape(shape, value, options)) return [];
  return toMismatches(findViolations(shape, value, new ShapeMatcher(value ?? null, options)));
}

/** The differences between a rule and one string, such as a header's value. */
export function checkText(path: MismatchPath, rule: Rule, text: string | undefined): Mismatch[] {
  const shape = compileShape(undefined, [{ ...rule, path: "$" }], { at: rule.at });
  return checkShape(shape, text, { isText: true }).map((mismatch) => ({ ...mismatch, path }));
}
