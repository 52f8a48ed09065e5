import type { Pair } from "../../http/text.js";
import { type ExactNumber, entriesOf, isNumber, isObject, type Json } from "../../json/value.js";
import { groupBy } from "../../util/collections.js";

/** A list or map with its own printed form. For example, a path prints as "/a/b" and is a list of its segments. */
export class Shown {
  constructor(
    readonly text: () => string,
    readonly inner: Value[] | Map<string, Value>,
    /** Looks up extra members, such as `first`, that `each` does not visit. */
    readonly hidden?: (key: string) => Value,
  ) {}
}

/** A date with its output format. While verifying, `date` is undefined for the current time, which is unknown. */
export class Moment {
  constructor(
    readonly date: Date | undefined,
    readonly format?: string,
    readonly zone?: string,
  ) {}
}

/** Objects are maps, so that a template never touches a JavaScript object or its prototype. */
export type Value =
  undefined | null | boolean | number | ExactNumber | string | Value[] | Map<string, Value> | Shown | Moment;

export const unwrapped = (value: Value): Exclude<Value, Shown> => (value instanceof Shown ? value.inner : value);

export const isMissing = (value: Value): value is undefined | null => value === undefined || value === null;

/** The values of a parameter or header. It prints as the first. */
export function oneOrMany(values: string[]): Shown {
  const member = (key: string): Value => {
    if (key === "first" || key === "last") return values.at(key === "first" ? 0 : -1);
    return /^-\d+$/.test(key) ? values[values.length - 1 + Number(key)] : undefined;
  };
  return new Shown(() => values[0] ?? "", values, member);
}

export const byName = (pairs: readonly Pair[]): Map<string, Value> =>
  new Map(
    Array.from(
      groupBy(pairs, ([name]) => name),
      ([name, group]) => [name, oneOrMany(group.map(([, value]) => value))],
    ),
  );

export function memberOf(value: Value, key: string): Value {
  if (value instanceof Shown) return memberOf(value.inner, key) ?? value.hidden?.(key);
  if (value instanceof Map) return value.get(key);
  if (key === "length" && (typeof value === "string" || Array.isArray(value))) return value.length;
  return Array.isArray(value) && /^\d+$/.test(key) ? value[Number(key)] : undefined;
}

export function isTruthy(value: Value): boolean {
  const inner = unwrapped(value);
  if (Array.isArray(inner)) return inner.length > 0;
  return isNumber(inner) ? Number(String(inner)) !== 0 : Boolean(inner);
}

export function fromJson(json: Json): Value {
  if (Array.isArray(json)) return json.map(fromJson);
  return isObject(json) ? new Map(entriesOf(json).map(([key, item]) => [key, fromJson(item)])) : json;
}
