import { numberKey, printPath } from "../contract/json/print.js";
import {
  type ExactNumber,
  isNumber,
  isObject,
  type Json,
  type Key,
  keysOf,
  memberOf,
  typeOf,
} from "../contract/json/value.js";
import type { Mismatch } from "../contract/mismatch.js";
import type { Place } from "../contract/place.js";
import type { Rule } from "../contract/rule.js";
import { applyRules, type Ruled } from "./json-rules.js";

export interface JsonComparison {
  at: Place;
  /** Objects may hold more keys than the example. */
  extraKeys?: boolean;
  /** Only types count, as in Moco's `struct`, where a null sample takes any value. */
  shapeOnly?: boolean;
  /** Moco compares the decimals of a request as doubles. */
  decimalsAsDoubles?: boolean;
  stopAtFirst?: boolean;
  rules?: readonly Rule[];
  /** Decides for a string of the example that stands for more than itself. Undefined leaves it to equality. */
  placeholder?: (expected: string, actual: Json, typeOnly: boolean) => boolean | undefined;
}

function sameNumber(a: number | ExactNumber, b: number | ExactNumber, decimalsAsDoubles: boolean | undefined): boolean {
  if (a === b || numberKey(a) === numberKey(b)) return true;
  return (
    Boolean(decimalsAsDoubles) &&
    [a, b].every((each) => /[.eE]/.test(String(each))) &&
    Number(String(a)) === Number(String(b))
  );
}

export const aValueOf = (type: string): string =>
  type === "null" ? "null" : `${/^[ao]/.test(type) ? "an" : "a"} ${type}`;

/** Every difference between an example and a value. The mock's matcher and the verifier share it. */
export function diffJson(example: Json, value: Json, comparison: JsonComparison): Mismatch[] {
  const { at, extraKeys, shapeOnly, stopAtFirst, rules, placeholder } = comparison;
  const ruled: Ruled | undefined = rules?.length ? applyRules(rules, example, value, at) : undefined;
  const found = ruled?.mismatches ?? [];
  const path: Key[] = [];
  // Where the example is written: under "like", the first item of a list stands for all.
  const written: Key[] = [];

  const report = (expected: Json | undefined, actual: Json | undefined, wanted?: string): void => {
    const where = printPath(path);
    if (!ruled?.reported.has(where)) found.push({ path: where, expected, actual, wanted, at: at.below(written) });
  };

  const descend = (key: Key, exampleKey: Key, expected: Json, actual: Json, like: boolean): void => {
    path.push(key);
    written.push(exampleKey);
    compare(memberOf(expected, exampleKey), memberOf(actual, key), like);
    path.pop();
    written.pop();
  };

  const compare = (expected: Json | undefined, actual: Json | undefined, inherited: boolean): void => {
    if (stopAtFirst && found.length > 0) return;
    const rule = ruled?.paths.get(printPath(path));
    if (rule === "schema") return;
    const like = inherited || rule === "like";
    if (expected === undefined || actual === undefined) {
      if (expected !== undefined || !(extraKeys && typeof path.at(-1) === "string")) report(expected, actual);
      return;
    }
    const verdict = typeof expected === "string" ? placeholder?.(expected, actual, like) : undefined;
    if (verdict || (shapeOnly && expected === null)) return;
    if (verdict === false || typeOf(expected) !== typeOf(actual)) {
      report(expected, actual, like && verdict === undefined ? aValueOf(typeOf(expected)) : undefined);
    } else if (Array.isArray(expected) && Array.isArray(actual)) {
      const length = like ? expected.length && actual.length : Math.max(expected.length, actual.length);
      for (let index = 0; index < length; index++) descend(index, like ? 0 : index, expected, actual, like);
    } else if (isObject(expected) && isObject(actual)) {
      for (const key of keysOf(expected)) descend(key, key, expected, actual, like);
      for (const key of extraKeys ? [] : keysOf(actual))
        if (!Object.hasOwn(expected, key)) descend(key, key, expected, actual, like);
    } else if (
      !like &&
      !(isNumber(expected) && isNumber(actual)
        ? sameNumber(expected, actual, comparison.decimalsAsDoubles)
        : expected === actual)
    ) {
      report(expected, actual);
    }
  };

  compare(example, value, Boolean(shapeOnly));
  return found;
}
