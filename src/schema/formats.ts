import type { Format } from "ajv";
import { compareNumbers, isInteger, type JsonNumber } from "../json/decimal.js";
import { isNumber, type Json, parseNumber } from "../json/value.js";
import { lazy } from "../util/lazy.js";

export interface SchemaFormat {
  type: "string" | "integer" | "number";
  /** A typical value, which differs for each `count`. The addresses are those that are reserved for examples. */
  sample?: (count: number) => string;
  /** A plain value, and then one that a careless client gets wrong. */
  edges?: string[];
  /** The least and the greatest integer. */
  range?: [JsonNumber, JsonNumber];
  /** OpenAPI lets a document invent formats. This one is checked in rules, but has no agreed meaning in a document. */
  isOnlyForRules?: boolean;
}

const twoDigits = (count: number): string => String((count % 28) + 1).padStart(2, "0");
const URLS = ["https://example.com/a", "https://example.com:8443/a%20b?c=d#e"];

const text = (sample: (count: number) => string, ...edges: string[]): SchemaFormat => ({
  type: "string",
  sample,
  edges,
});
const ruleText = (...edges: string[]): SchemaFormat => ({
  type: "string",
  isOnlyForRules: true,
  ...(edges.length > 0 && { edges }),
});

const integer = (bits: bigint): SchemaFormat => ({
  type: "integer",
  range: [parseNumber(`-${2n ** (bits - 1n)}`), parseNumber(`${2n ** (bits - 1n) - 1n}`)],
});

/** The formats that are checked. */
export const FORMATS = new Map<string, SchemaFormat>(
  Object.entries({
    date: text((count) => `2024-01-${twoDigits(count)}`, "2031-07-15", "2028-02-29"),
    time: text((count) => `12:00:${twoDigits(count)}Z`, "09:30:00Z", "23:59:59.999+05:30"),
    "date-time": text(
      (count) => `2024-01-${twoDigits(count)}T12:00:00Z`,
      "2031-07-15T09:30:00Z",
      "2028-02-29T23:59:59.999+05:30",
    ),
    "iso-time": ruleText("09:30:00", "23:59:59.999+05:30"),
    "iso-date-time": ruleText("2031-07-15T09:30:00", "2028-02-29T23:59:59.999+05:30"),
    duration: text((count) => `P${count + 1}D`, "PT15M", "P1Y2M3DT4H", "PT0.25S"),
    uuid: text(
      (count) => `3f2b8c1e-5a47-4d09-9e6b-0000000000${twoDigits(count)}`,
      "7d444840-9dc0-41d1-b245-5ffdce74fad2",
      "00000000-0000-0000-0000-000000000000",
    ),
    email: text((count) => `user${count || ""}@example.com`, "someone@example.com", "first.last+tag@mail.example.org"),
    hostname: text((count) => `host${count || ""}.example.com`, "example.com", "localhost"),
    ipv4: text((count) => `192.0.2.${count + 1}`, "192.0.2.1"),
    ipv6: text((count) => `2001:db8::${count + 1}`, "2001:db8::1"),
    regex: ruleText(),
    uri: text((count) => `https://example.com/${count || ""}`, ...URLS),
    "uri-reference": text((count) => `/example${count || ""}`, "/a", "https://example.com/a"),
    "uri-template": ruleText(),
    url: ruleText(...URLS),
    byte: text((count) => btoa(`bytes${count || ""}`), "bW9jb3o="),
    binary: ruleText(),
    password: ruleText(),
    "json-pointer": ruleText("/a/0"),
    "json-pointer-uri-fragment": ruleText("#/a/0"),
    "relative-json-pointer": ruleText("0/a"),
    int32: integer(32n),
    int64: integer(64n),
    float: { type: "number", isOnlyForRules: true },
    double: { type: "number", isOnlyForRules: true },
  }),
);

type StringValidator = RegExp | ((text: string) => boolean);
type AjvFormat =
  true | StringValidator | { validate: StringValidator; compare?: (a: string, b: string) => number | undefined };

// This file of ajv-formats loads no part of ajv.
const ajvFormats = lazy<{ fullFormats: Record<string, AjvFormat> }>("ajv-formats/dist/formats.js");

function ajvValidator(name: string): StringValidator | true {
  const entry = ajvFormats().fullFormats[name] ?? true;
  return typeof entry === "object" && "validate" in entry ? entry.validate : entry;
}

/** ajv-formats takes any white space between the date and the time, even a line break. RFC 3339 allows a space. */
function dateTimeValidator(name: string): StringValidator {
  const validate = ajvValidator(name) as (text: string) => boolean;
  return (text) => /^.{10}[Tt ]/.test(text) && validate(text);
}

/** These replace the validators of ajv-formats, which are too strict for `duration` and too lenient for the others. */
const CORRECTED: Record<string, (name: string) => StringValidator> = {
  "date-time": dateTimeValidator,
  "iso-date-time": dateTimeValidator,
  duration: () => /^P(?!$)(?:\d+W|(?:\d+Y)?(?:\d+M)?(?:\d+D)?(?:T(?=\d)(?:\d+H)?(?:\d+M)?(?:\d+(?:[.,]\d+)?S)?)?)$/,
  uuid: () => /^[\da-f]{8}-(?:[\da-f]{4}-){3}[\da-f]{12}$/i,
  byte: () => (text) => text.length % 4 === 0 && /^[A-Za-z\d+/]*={0,2}$/.test(text),
};

/** The pattern or function that tests the strings of a format. It is true for a format that accepts them all. */
export const stringValidator = (name: string): StringValidator | true => CORRECTED[name]?.(name) ?? ajvValidator(name);

/** Tests a value against a format. A value of another type than the format's passes. */
export function formatTest(name: string): (value: Json) => boolean {
  const { type, range } = FORMATS.get(name) ?? {};
  if (range)
    return (value) =>
      !isNumber(value) ||
      (isInteger(value) && compareNumbers(value, range[0]) >= 0 && compareNumbers(value, range[1]) <= 0);
  const validate = type === "string" ? stringValidator(name) : true;
  if (validate === true) return () => true;
  return (value) => typeof value !== "string" || (validate instanceof RegExp ? validate.test(value) : validate(value));
}

/** A format as ajv wants it. `compare` serves the keywords `formatMinimum` and `formatMaximum`. */
export function ajvFormat(name: string): Format {
  const entry = ajvFormats().fullFormats[name];
  if (FORMATS.get(name)?.type !== "string") return { type: "number", validate: formatTest(name) };
  return {
    validate: formatTest(name),
    compare: typeof entry === "object" && "compare" in entry ? entry.compare : undefined,
  };
}
