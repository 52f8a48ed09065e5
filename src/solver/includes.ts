import type { Json } from "../json/value.js";
import { matchesShape } from "../shape/matcher.js";
import type { Shape } from "../shape/shape.js";
import { findValue } from "./search.js";
import { all, hint, not } from "./sets.js";
import { shapeSet } from "./shape-set.js";

export type Inclusion =
  | { kind: "yes" }
  | { kind: "no"; witness: Json }
  /** `reason` names what could not be decided, such as "the keyword unevaluatedProperties". */
  | { kind: "unknown"; reason: string };

/**
 * Decides whether every value that matches `narrow` also matches `wide`. If not, the witness is a value that matches
 * only `narrow`, as confirmed by the verifier's own matcher.
 */
export function includes(wide: Shape, narrow: Shape): Inclusion {
  const outcome = findValue(
    all([shapeSet(narrow), not(shapeSet(wide)), hint(narrow.example)]),
    (value) => value !== undefined && matchesShape(narrow, value) && !matchesShape(wide, value),
  );
  if (outcome.kind === "found") return { kind: "no", witness: outcome.value ?? null };
  return outcome.kind === "none" ? { kind: "yes" } : outcome;
}
