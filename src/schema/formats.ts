import { lazy } from "../util/lazy.js";

export interface SchemaFormat {
  type: "string" | "integer" | "number";
  /** A typical value, which differs for each `count`. The addresses are those that are reserved for examples. */
  sample?: (count: number) => string;
  /** A plain value, and then one that a careless client gets wrong. */
  edges?: string[];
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
    duration: text((count) => `P${count + 1}D`, "PT15M", "P1Y2M3DT4H"),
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
    int32: { type: "integer" },
    int64: { type: "integer" },
    float: { type: "number", isOnlyForRules: true },
    double: { type: "number", isOnlyForRules: true },
  }),
);

type Validate = RegExp | ((value: string | number) => boolean);
// This file of ajv-formats loads no part of ajv.
const ajvFormats = lazy<{ fullFormats: Record<string, true | Validate | { validate: Validate }> }>(
  "ajv-formats/dist/formats.js",
);

/** The pattern or function that tests the values of a format. It is true for a format that accepts them all. */
export function formatValidator(name: string): Validate | true | undefined {
  const entry = FORMATS.has(name) ? ajvFormats().fullFormats[name] : undefined;
  return typeof entry === "object" && "validate" in entry ? entry.validate : entry;
}
