import type { ConditionOf } from "../../model/condition.js";
import { NOTHING } from "../../solver/sets.js";
import type { ConditionKind } from "../condition-kind.js";
import { NO_SLOT, simpleMatcher } from "../condition-kind.js";

/** The condition of a contract that its converter could not read. It matches no request. */
export const broken: ConditionKind<ConditionOf<"broken">> = {
  compile: ({ reason, at }) =>
    simpleMatcher(
      () => false,
      at,
      () => ({ path: ["contract"], wanted: "a usable contract", actual: reason }),
    ),
  slot: () => NO_SLOT,
  set: () => NOTHING,
  defects: ({ reason, at }, found) => found.fail(at, reason),
};
