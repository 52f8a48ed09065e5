import { Place } from "../json/place.js";
import { ExactNumber } from "../json/value.js";
import { FileError } from "../load/files.js";
import type { Condition, ConditionOf } from "../model/contract.js";
import type { Mismatch } from "../model/mismatch.js";
import type { VariableFiller, Variables } from "../model/variables.js";
import { all, NOTHING, opaque, type ValueSet } from "../solver/sets.js";
import { ParseError } from "../util/errors.js";
import type { Check, ConditionKind, Conditions, Slot } from "./kind.js";
import { broken } from "./kinds/broken.js";
import { bytes } from "./kinds/bytes.js";
import { conditional } from "./kinds/conditional.js";
import { date } from "./kinds/date.js";
import { exactQueries } from "./kinds/exact-queries.js";
import { json } from "./kinds/json.js";
import { any, not } from "./kinds/logic.js";
import { mount } from "./kinds/mount.js";
import { upload } from "./kinds/upload.js";
import { value } from "./kinds/value.js";
import { within } from "./kinds/within.js";
import { xml } from "./kinds/xml.js";
import type { PathShape } from "./path-shape.js";
import { BodyTooLargeError } from "./request.js";

const KINDS: { [K in Condition["kind"]]: ConditionKind<ConditionOf<K>> } = {
  value,
  exactQueries,
  json,
  xml,
  bytes,
  upload,
  mount,
  function: conditional,
  within,
  date,
  any,
  not,
  broken,
};

export const kindOf = (condition: Condition): ConditionKind<Condition> => KINDS[condition.kind];

export const slotOf = (condition: Condition): Slot => kindOf(condition).slot(condition);

export const isLiteral = (condition: Condition): boolean => kindOf(condition).isLiteral?.(condition) ?? false;

/**
 * A bad pattern or a missing file must affect only its own contract, so it becomes a mismatch that gives the reason.
 */
function asMiss(error: unknown, at: Place): Mismatch[] {
  if (!(error instanceof ParseError) && !(error instanceof FileError)) throw error;
  return [{ path: "contract", expected: undefined, wanted: "a usable matcher", actual: error.message, at }];
}

/**
 * Compiles conditions into a matcher that passes when all of them do. Each is compiled when a request first reaches it.
 */
export function compileConditions(conditions: readonly Condition[], variables: Variables): Check {
  const compiled: Check[] = [];
  const check = (condition: Condition, index: number): Check => {
    compiled[index] ??= kindOf(condition).compile(condition, variables, INNER);
    return compiled[index];
  };
  return {
    test: (request, bound) =>
      conditions.every((condition, index) => {
        try {
          return check(condition, index).test(request, bound);
        } catch (error) {
          return asMiss(error, condition.at).length === 0;
        }
      }),
    explain: (request) =>
      conditions.flatMap((condition, index) => {
        try {
          return check(condition, index).explain(request);
        } catch (error) {
          if (!(error instanceof BodyTooLargeError)) return asMiss(error, condition.at);
          return [
            {
              path: "body",
              expected: undefined,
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
export function pathsOf(conditions: readonly Condition[], variables: Variables): PathShape[] | undefined {
  for (const condition of conditions) {
    const paths = kindOf(condition).paths?.(condition, variables, INNER);
    if (paths) return paths;
  }
  return undefined;
}

export const fillConditions = (conditions: readonly Condition[], filler: VariableFiller): Condition[] =>
  conditions.map((condition) => kindOf(condition).fill?.(condition, filler, INNER) ?? condition);

export const namesInConditions = (conditions: readonly Condition[], variables: Variables): string[] =>
  variables.namesUsedBy((filler) => fillConditions(conditions, filler));

/**
 * The set for a condition that the solver cannot model. Two such sets are equal if the conditions are written the same,
 * unless they depend on files or functions.
 */
function opaqueSet(condition: Condition, variables: Variables): ValueSet {
  let isWhole = true;
  const text = JSON.stringify(condition, function (this: Record<string, unknown>, key, value) {
    const raw = this[key];
    if (typeof raw === "function" || key === "folders") isWhole = false;
    if (raw instanceof Map) return [...raw];
    if (raw instanceof ExactNumber) return { number: String(raw) };
    return raw instanceof Place ? undefined : value;
  });
  return opaque(`"${condition.kind}"`, isWhole ? `${text} ${variables.namesIn(text)}` : undefined);
}

function setOf(condition: Condition, variables: Variables): ValueSet {
  try {
    return kindOf(condition).set?.(condition, variables, INNER) ?? opaqueSet(condition, variables);
  } catch (error) {
    asMiss(error, condition.at);
    return NOTHING;
  }
}

/** The requests that pass all the conditions. */
export const requestSet = (conditions: readonly Condition[], variables: Variables): ValueSet =>
  all(conditions.map((condition) => setOf(condition, variables)));

const INNER: Conditions = { compile: compileConditions, paths: pathsOf, fill: fillConditions, set: requestSet };
