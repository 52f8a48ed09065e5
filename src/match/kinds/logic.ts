import type { Condition, ConditionOf } from "../../model/condition.js";
import type { Mismatch } from "../../model/mismatch.js";
import { printMismatchPath } from "../../model/mismatch-path.js";
import { uriCondition } from "../../model/walk.js";
import * as sets from "../../solver/sets.js";
import { toArray } from "../../util/collections.js";
import { type ConditionKind, NO_SLOT, simpleMatcher } from "../condition-kind.js";

const asksForAbsence = (condition: Condition): boolean =>
  condition.kind === "not" ||
  (condition.kind === "value" && condition.operator === "exist" && condition.operand === "false");

/** How far an option is from matching. All the differences inside a JSON body count as one. */
const mismatchDistance = (mismatches: readonly Mismatch[]): number =>
  new Set(mismatches.map(({ path }) => printMismatchPath(path).replace(/^\$.*/s, "$"))).size;

export const any: ConditionKind<ConditionOf<"any">> = {
  compile({ options, at }, variables, inner) {
    const checks = options.map((option) => inner.compile(option, variables));
    // When a request has an optional part that is wrong, "leave it out" is the least helpful explanation.
    const informative = checks.filter((_, index) => !options[index]?.every(asksForAbsence));
    const noOption: Mismatch = { path: ["any_of"], wanted: "an option", at };
    return {
      // Only the option that matches may bind variables.
      test: (request, bound) => checks.some((check) => check.test(request) && (!bound || check.test(request, bound))),
      explain(request) {
        if (checks.some((check) => check.test(request))) return [];
        const explained = (informative.length > 0 ? informative : checks).map((check) => check.explain(request));
        return explained.sort((a, b) => mismatchDistance(a) - mismatchDistance(b))[0] ?? [noOption];
      },
    };
  },
  slot: () => NO_SLOT,
  paths({ options }, variables, inner) {
    const paths = options.map((option) => inner.paths(option, variables));
    return options.length > 0 && paths.every((each) => each !== undefined) ? paths.flat() : undefined;
  },
  // A `uri` with a query has two interpretations: path and query, or Moco's literal path. The gate uses the first.
  set: ({ options, uri }, variables, inner) =>
    sets.any(options.slice(0, uri ? 1 : undefined).map((option) => inner.set(option, variables))),
  fill(condition, filler, inner) {
    const options = condition.options.map((option) => inner.fill(option, filler));
    const [uri] = inner.fill(toArray(condition.uri), filler);
    // Once a link's variable is filled in, it is an ordinary path and query, and no longer a link to follow.
    const isFollowed = condition.uri?.link !== undefined && uri !== condition.uri;
    return { ...condition, options, uri: uri && !isFollowed ? uriCondition(uri) : undefined };
  },
};

export const not: ConditionKind<ConditionOf<"not">> = {
  compile({ conditions, at }, variables, inner) {
    const check = inner.compile(conditions, variables);
    return simpleMatcher(
      (request) => !check.test(request),
      at,
      () => ({ path: ["not"], wanted: "a request that does not match this", actual: "one that does" }),
    );
  },
  slot: () => NO_SLOT,
  set: ({ conditions }, variables, inner) => sets.not(inner.set(conditions, variables)),
  fill: (condition, filler, inner) => ({ ...condition, conditions: inner.fill(condition.conditions, filler) }),
};
