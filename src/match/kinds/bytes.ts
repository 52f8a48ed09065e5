import type { ConditionOf } from "../../model/condition.js";
import type { ConditionKind } from "../condition-kind.js";
import { BODY_SLOT, bodyForReport, simpleMatcher } from "../condition-kind.js";
import { bytesSet } from "../sets/field-sets.js";

/** The body must equal the given bytes. */
export const bytes: ConditionKind<ConditionOf<"bytes">> = {
  compile: (condition) =>
    simpleMatcher(
      (request) => request.body.equals(condition.bytes) || request.content.equals(condition.bytes),
      condition.at,
      (request) => ({
        path: ["body"],
        wanted: `${condition.bytes.length} given bytes`,
        actual: bodyForReport(request),
      }),
    ),
  slot: () => BODY_SLOT,
  constraints(condition, constraints) {
    constraints.bytes ??= condition.bytes;
  },
  isLiteral: () => true,
  set: (condition) => bytesSet(condition.bytes),
};
