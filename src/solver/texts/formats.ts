import { fitsMediaType, parseMediaType } from "../../http/media-type.js";
import { LEAP_YEAR } from "../../languages/calendar.js";
import { quoteRegex } from "../../languages/regex/quote.js";
import { compileSchema } from "../../shape/json-schema.js";
import { memoize } from "../../util/collections.js";
import { lazy } from "../../util/lazy.js";
import { all, EVERYTHING, opaque, textIn, type ValueSet } from "../sets.js";
import type { Side } from "./automaton.js";
import { type Language, language } from "./language.js";

const table = lazy<{ fullFormats: Record<string, unknown> }>("ajv-formats/dist/formats.js");

const DAY = "(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)";
const DATE = `(?:\\d{4}-${DAY}|${LEAP_YEAR}-02-29)`;
const ZONE = "(?:z|[+-](?:[01]\\d|2[0-3])(?::?[0-5]\\d)?)";
const BASE64 = "(?:[a-z\\d+/]{4})*(?:[a-z\\d+/]{2}==|[a-z\\d+/]{3}=)?";

/**
 * Whether a leap second is valid depends on the time zone, which no pattern expresses, so only the outer one allows it.
 */
function clock(side: Side): string {
  const usual = "(?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d";
  return `(?:${usual}${side === "outer" ? "|\\d\\d:\\d\\d:[0-6]\\d" : ""})(?:\\.\\d${side === "outer" ? "+" : "{1,9}"})?`;
}

/** Patterns that approximate the formats which ajv tests with a function. */
const BOUNDS: Record<string, (side: Side) => string> = {
  date: () => DATE,
  time: (side) => clock(side) + ZONE,
  "iso-time": (side) => `${clock(side)}${ZONE}?`,
  "date-time": (side) => `${DATE}[t\\s]${clock(side)}${ZONE}`,
  "iso-date-time": (side) => `${DATE}[t\\s]${clock(side)}${ZONE}?`,
  uri: (side) => (side === "outer" ? "[a-z][a-z\\d+.-]*:[!-~]*" : "[a-z]+://[a-z]+(?:\\.[a-z]+)*(?:/[\\w.~-]*)*"),
  byte: (side) => (side === "outer" ? `${BASE64}|[^]*[\\n\\r\\u2028\\u2029][^]*` : BASE64),
  regex: (side) => (side === "outer" ? "[^]*" : "\\w*"),
};

/** Formats that are a subset of another, where the approximations are too loose to prove that. */
const WIDER: Record<string, string> = { time: "iso-time", "date-time": "iso-date-time", uri: "uri-reference" };

function formatLanguage(format: string): Language | undefined {
  const regex = table().fullFormats[format];
  const bounds = BOUNDS[format];
  const test = compileSchema({ format });
  if (regex instanceof RegExp) return language(`the format ${format}`, test, () => regex);
  return bounds && language(`the format ${format}`, test, (side) => ({ source: `^(?:${bounds(side)})$`, flags: "i" }));
}

/** The strings of a format. */
export const formatSet = memoize((format: string): ValueSet => {
  if (table().fullFormats[format] === true) return EVERYTHING;
  const known = formatLanguage(format);
  const wider = WIDER[format];
  if (!known) return opaque(`the format ${format}`, `format ${format}`);
  return all([textIn(known), wider ? formatSet(wider) : EVERYTHING]);
});

/** The Content-Type values that have the given media type and each of its parameters. */
export function mediaTypeLanguage(written: string): Language {
  const { type, parameters } = parseMediaType(written);
  // Capital letters in the type are left out. Nobody sends them, and they would make a media type differ from
  // `startsWith`.
  const typed = { source: `^${quoteRegex(type)}\\s*(?:;|$)`, flags: "u" };
  const literal = { source: `^${quoteRegex(written)}$`, flags: "u" };
  return language(
    `the media type ${written}`,
    (text) => fitsMediaType(written, text),
    (side) => (side === "inner" && parameters.size > 0 ? literal : typed),
    `media type ${type} ${JSON.stringify([...parameters].sort())}`,
  );
}
