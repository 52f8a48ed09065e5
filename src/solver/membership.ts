import { compareNumbers, isMultipleOf } from "../json/decimal.js";
import { canonicalJson, canonicalNumber, printJson } from "../json/print.js";
import { entriesOf, getMember, isNumber, isObject, jsonType } from "../json/value.js";
import { convertToTypeOf } from "../model/variables.js";
import type { OptionalJson, ValueSet, ValueType } from "./sets.js";

/** Undefined means that an opaque set leaves the answer open. */
export type MaybeBoolean = boolean | undefined;

export const typeOfValue = (value: OptionalJson): ValueType => (value === undefined ? "absent" : jsonType(value));

function atLeast<T>(least: number, items: readonly T[], test: (item: T) => MaybeBoolean): MaybeBoolean {
  let sure = 0;
  let possible = items.length;
  for (const item of items) {
    if (sure >= least || possible < least) break;
    const truth = test(item);
    if (truth) sure++;
    else if (truth === false) possible--;
  }
  if (sure >= least) return true;
  return possible < least ? false : undefined;
}

/** Whether a value is in a set. */
export function isInSet(set: ValueSet, value: OptionalJson): MaybeBoolean {
  switch (set.kind) {
    case "all":
      return atLeast(set.sets.length, set.sets, (each) => isInSet(each, value));
    case "any":
      return atLeast(1, set.sets, (each) => isInSet(each, value));
    case "not": {
      const truth = isInSet(set.set, value);
      return truth === undefined ? undefined : !truth;
    }
    case "deferred":
      return isInSet(set.get(), value);
    case "type":
      return typeOfValue(value) === set.type;
    case "equal":
      return isNumber(value) && isNumber(set.value)
        ? canonicalNumber(value) === canonicalNumber(set.value)
        : value === set.value;
    case "text":
      return typeof value === "string" && set.language.test(value);
    case "length":
      return typeof value === "string" && [...value].length >= set.least;
    case "reads": {
      const reading =
        typeof value === "string"
          ? (convertToTypeOf(0, value.trim()) ?? convertToTypeOf(true, value.trim()))
          : undefined;
      return reading !== undefined && isInSet(set.set, reading);
    }
    case "above":
      return isNumber(value) && compareNumbers(value, set.limit) >= (set.orEqual ? 0 : 1);
    case "multiple":
      return isNumber(value) && isMultipleOf(value, set.of);
    case "spelt":
      return isNumber(value) && set.language.test(set.asSent ? printJson(value) : String(Number(value)));
    case "item":
      return Array.isArray(value) && isInSet(set.set, value[set.index]);
    case "count":
      return Array.isArray(value) && atLeast(set.least, value.slice(set.from), (each) => isInSet(set.set, each));
    case "unique":
      return Array.isArray(value) && new Set(value.map((each) => canonicalJson(each))).size === value.length;
    case "member":
      return isObject(value) && isInSet(set.set, getMember(value, set.key));
    case "entry":
      return (
        isObject(value) &&
        atLeast(1, entriesOf(value), ([key, each]) => isInSet(set.keys, key) && isInSet(set.set, each))
      );
    case "size":
      return isObject(value) && Object.keys(value).length >= set.least;
    case "opaque":
      return set.test && value !== undefined && set.test(value);
    case "hint":
      return true;
  }
}
