import { Place } from "../json/place.js";
import { ExactNumber } from "../json/value.js";
import { FileError } from "../load/files.js";
import type { Condition, ConditionOf } from "../model/condition.js";
import type { Mismatch } from "../model/mismatch.js";
import type { VariableFiller, Variables } from "../model/variables.js";
import { all, NOTHING, opaque, type ValueSet } from "../solver/sets.js";
import { ParseError } from "../util/errors.js";
import type { ConditionKind, ConditionOperations, RequestMatcher, RequestSlot } from "./condition-kind.js";
import { broken } from "./kinds/broken.js";
import { bytes } from "./kinds/bytes.js";
import { conditional } from "./kinds/conditional.js";
import { date } from "./kinds/date.js";
import { decoded } from "./kinds/decoded.js";
import { exactQueries } from "./kinds/exact-queries.js";
import { graphql } from "./kinds/graphql.js";
import { json } from "./kinds/json.js";
import { any, not } from "./kinds/logic.js";
import { mount } from "./kinds/mount.js";
import { upload } from "./kinds/upload.js";
import { value } from "./kinds/value.js";
import { within } from "./kinds/within.js";
import { xml } from "./kinds/xml.js";
import type { PathPrefix } from "./path-prefix.js";
import { BodyTooLargeError } from "./request.js";

const KINDS: { [K in Condition["kind"]]: ConditionKind<ConditionOf<K>> } = {
  value,
  exactQueries,
  json,
  graphql,
  xml,
  bytes,
  upload,
  mount,
  function: conditional,
  within,
  date,
  decoded,
  any,
  not,
  broken,
};

export const conditionKind = (condition: Condition): ConditionKind<Condition> => KINDS[condition.kind];

export const conditionSlot = (condition: Condition): RequestSlot => conditionKind(condition).slot(condition);

export const isLiteral = (condition: Condition): boolean => conditionKind(condition).isLiteral?.(condition) ?? false;

/** A bad pattern or a missing file must affect only its own contract, so it becomes a mismatch. */
function errorToMismatch(error: unknown, at: Place): Mismatch[] {
  if (!(error instanceof ParseError) && !(error instanceof FileError)) throw error;
  return [{ path: ["contract"], wanted: "a usable matcher", actual: error.message, at }];
}

/** Compiles conditions into a matcher that passes when all of them do. Each is compiled on first use. */
export function compileConditions(conditions: readonly Condition[], variables: Variables): RequestMatcher {
  const compiled: RequestMatcher[] = [];
  const check = (condition: Condition, index: number): RequestMatcher => {
    compiled[index] ??= conditionKind(condition).compile(condition, variables, OPERATIONS);
    return compiled[index];
  };
  return {
    test: (request, bound) =>
      conditions.every((condition, index) => {
        try {
          return check(condition, index).test(request, bound);
        } catch (error) {
          return errorToMismatch(error, condition.at).length === 0;
        }
      }),
    explain: (request) =>
      conditions.flatMap((condition, index) => {
        try {
          return check(condition, index).explain(request);
        } catch (error) {
          if (!(error instanceof BodyTooLargeError)) return errorToMismatch(error, condition.at);
          return [
            {
              path: ["body"],
              wanted: "a body that the journal can keep",
              actual: "a larger one",
              at: condition.at,
            },
          ];
        }
      }),
  };
}

/** The prefixes of the paths that the conditions accept. Undefined if they do not restrict the path. */
export function conditionPaths(conditions: readonly Condition[], variables: Variables): PathPrefix[] | undefined {
  for (const condition of conditions) {
    const paths = conditionKind(condition).paths?.(condition, variables, OPERATIONS);
    if (paths) return paths;
  }
  return undefined;
}

export const fillConditions = (conditions: readonly Condition[], filler: VariableFiller): Condition[] =>
  conditions.map((condition) => conditionKind(condition).fill?.(condition, filler, OPERATIONS) ?? condition);

export const namesInConditions = (conditions: readonly Condition[], variables: Variables): string[] =>
  variables.namesUsedBy((filler) => fillConditions(conditions, filler));

/**
 * The set for a condition that the solver cannot model. Two such sets are equal if the conditions are written the same,
 * unless they depend on files or functions.
 */
function opaqueSet(condition: Condition, variables: Variables): ValueSet {
  let isSelfContained = true;
  const text = JSON.stringify(condition, function (this: Record<string, unknown>, key, value) {
    const raw = this[key];
    if (typeof raw === "function" || key === "folders") isSelfContained = false;
    if (raw instanceof Map) return [...raw];
    if (raw instanceof ExactNumber) return { number: String(raw) };
    return raw instanceof Place ? undefined : value;
  });
  return opaque(`"${condition.kind}"`, isSelfContained ? `${text} ${variables.namesIn(text)}` : undefined);
}

function conditionSet(condition: Condition, variables: Variables): ValueSet {
  try {
    return conditionKind(condition).set?.(condition, variables, OPERATIONS) ?? opaqueSet(condition, variables);
  } catch (error) {
    errorToMismatch(error, condition.at);
    return NOTHING;
  }
}

/** The requests that pass all the conditions. */
export const requestSet = (conditions: readonly Condition[], variables: Variables): ValueSet =>
  all(conditions.map((condition) => conditionSet(condition, variables)));

const OPERATIONS: ConditionOperations = {
  compile: compileConditions,
  paths: conditionPaths,
  fill: fillConditions,
  set: requestSet,
};
