import { type ExactNumber, entriesOf, isNumber, isObject, type Json } from "../../json/value.js";
import { groupValues } from "../../util/collections.js";

/** A list or map with its own printed form. For example, a path prints as "/a/b" and is a list of its segments. */
export class PrintableCollection {
  constructor(
    readonly text: () => string,
    readonly inner: HandlebarsValue[] | Map<string, HandlebarsValue>,
    /** Looks up extra members, such as `first`, that `each` does not visit. */
    readonly hidden?: (key: string) => HandlebarsValue,
  ) {}
}

/** A date with its output format. While verifying, `date` is undefined for the current time, which is unknown. */
export class FormattedDate {
  constructor(
    readonly date: Date | undefined,
    readonly format?: string,
    readonly zone?: string,
  ) {}
}

/** Objects are maps, so that a template never touches a JavaScript object or its prototype. */
export type HandlebarsValue =
  | undefined
  | null
  | boolean
  | number
  | ExactNumber
  | string
  | HandlebarsValue[]
  | Map<string, HandlebarsValue>
  | PrintableCollection
  | FormattedDate;

export const unwrap = (value: HandlebarsValue): Exclude<HandlebarsValue, PrintableCollection> =>
  value instanceof PrintableCollection ? value.inner : value;

export const isMissing = (value: HandlebarsValue): value is undefined | null => value === undefined || value === null;

/** The values of a parameter or header. It prints as the first. */
export function multiValue(values: string[]): PrintableCollection {
  const member = (key: string): HandlebarsValue => {
    if (key === "first" || key === "last") return values.at(key === "first" ? 0 : -1);
    return /^-\d+$/.test(key) ? values[values.length - 1 + Number(key)] : undefined;
  };
  return new PrintableCollection(() => values[0] ?? "", values, member);
}

export const multiValueMap = (pairs: readonly (readonly [string, string])[]): Map<string, HandlebarsValue> =>
  new Map(groupValues(pairs).map(([name, values]) => [name, multiValue(values)]));

export function lookUpMember(value: HandlebarsValue, key: string): HandlebarsValue {
  if (value instanceof PrintableCollection) return lookUpMember(value.inner, key) ?? value.hidden?.(key);
  if (value instanceof Map) return value.get(key);
  if (key === "length" && (typeof value === "string" || Array.isArray(value))) return value.length;
  return Array.isArray(value) && /^\d+$/.test(key) ? value[Number(key)] : undefined;
}

export function isTruthy(value: HandlebarsValue): boolean {
  const inner = unwrap(value);
  if (Array.isArray(inner)) return inner.length > 0;
  return isNumber(inner) ? Number(String(inner)) !== 0 : Boolean(inner);
}

export function fromJson(json: Json): HandlebarsValue {
  if (Array.isArray(json)) return json.map(fromJson);
  return isObject(json) ? new Map(entriesOf(json).map(([key, item]) => [key, fromJson(item)])) : json;
}
