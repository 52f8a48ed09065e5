import { types } from "node:util";
import type { ConditionOf } from "../../model/condition.js";
import { UsageError } from "../../util/errors.js";
import type { ConditionKind } from "../condition-kind.js";
import { NO_SLOT, simpleMatcher } from "../condition-kind.js";

/** A promise is always truthy, so an async function would match every request. */
function toVerdict(verdict: unknown): boolean {
  if (types.isPromise(verdict)) throw new UsageError("the function of a conditional matcher cannot be async");
  return Boolean(verdict);
}

/** A function of the user's decides whether the request matches. */
export const conditional: ConditionKind<ConditionOf<"function">> = {
  compile: ({ test, at }) =>
    simpleMatcher(
      (request) => toVerdict(test(request.toReceived())),
      at,
      () => ({ path: ["conditional"], expected: true, actual: false }),
    ),
  slot: () => NO_SLOT,
};
