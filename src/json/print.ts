import {
  ExactNumber,
  entriesOf,
  isNativeJson,
  isNumber,
  isObject,
  type Json,
  type JsonKey,
  type JsonObject,
} from "./value.js";

const LINE_WIDTH = 100;

/** Prints a number as Moco does: `10.50` is `10.5`, and `3.00` is `3.0`. */
const printNumber = (value: ExactNumber): string => String(value).replace(/(\.\d(?:\d*[1-9])?)0+$/, "$1");

/** Prints compact JSON, and keeps the order of keys and the digits of numbers. */
export function printJson(value: Json): string {
  if (isNativeJson(value)) return JSON.stringify(value);
  if (value instanceof ExactNumber) return printNumber(value);
  if (Array.isArray(value)) return `[${value.map(printJson).join(",")}]`;
  const members = entriesOf(value as JsonObject).map(([key, item]) => `${JSON.stringify(key)}:${printJson(item)}`);
  return `{${members.join(",")}}`;
}

/** Prints indented JSON. A nested value that fits on one line stays on one line; by default, one from the third level on. */
export function prettyJson(value: Json, indent = "", isNested = indent.length > 2): string {
  if (!Array.isArray(value) && !isObject(value)) return printJson(value);
  const inner = `${indent}  `;
  const [open, close, pad] = Array.isArray(value) ? ["[", "]", ""] : ["{", "}", " "];
  const members = Array.isArray(value)
    ? value.map((item) => prettyJson(item, inner))
    : entriesOf(value).map(([key, item]) => `${JSON.stringify(key)}: ${prettyJson(item, inner)}`);
  if (members.length === 0) return `${open}${close}`;
  const line = `${open}${pad}${members.join(", ")}${pad}${close}`;
  if (isNested && indent.length + line.length <= LINE_WIDTH && !line.includes("\n")) return line;
  return `${open}\n${inner}${members.join(`,\n${inner}`)}\n${indent}${close}`;
}

/** Returns the same string for equal numbers, however they are written, without losing a digit. */
export function canonicalNumber(value: number | ExactNumber): string {
  const [, sign, whole, fraction = "", exponent = "0"] = /^(-?)(\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(String(value)) ?? [];
  const digits = `${whole}${fraction}`.replace(/^0+/, "");
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  if (end === 0) return "0";
  return `${sign}${digits.slice(0, end)}e${BigInt(exponent) + BigInt(digits.length - end - fraction.length)}`;
}

/** Returns the same string for equal values, whatever the order of their keys and the notation of their numbers. */
export function canonicalJson(
  value: Json,
  printNumberAs: (number: number | ExactNumber) => string = canonicalNumber,
): string {
  if (isNumber(value)) return printNumberAs(value);
  if (Array.isArray(value)) return `[${value.map((item) => canonicalJson(item, printNumberAs)).join(",")}]`;
  if (!isObject(value)) return JSON.stringify(value);
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => `${JSON.stringify(key)}:${canonicalJson(value[key] as Json, printNumberAs)}`).join(",")}}`;
}

/** Returns a string as it is, and any other value as JSON. */
export const toText = (value: Json): string => (typeof value === "string" ? value : printJson(value));

/** Prints a list of keys as a JSONPath, such as `$.lines[0].sku`. */
export function printPath(path: readonly JsonKey[]): string {
  const step = (key: JsonKey): string => {
    if (typeof key === "number") return `[${key}]`;
    return /^[\p{L}_][\p{L}\d_-]*$/u.test(key) ? `.${key}` : `['${key.replace(/['\\]/g, "\\$&")}']`;
  };
  return `$${path.map(step).join("")}`;
}
