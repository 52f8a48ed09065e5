import { matchesMediaType, parseMediaType } from "../../http/media-type.js";
import { LEAP_YEAR } from "../../languages/java-date/calendar.js";
import { quoteRegex } from "../../languages/regex/quote.js";
import { FORMATS, stringValidator } from "../../schema/formats.js";
import { compileSchema } from "../../schema/validate.js";
import { memoize } from "../../util/collections.js";
import { all, EVERYTHING, opaque, textIn, type ValueSet } from "../sets.js";
import type { Approximation } from "./automaton.js";
import { createLanguage, type StringLanguage } from "./language.js";

const DAY = "(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)";
const DATE = `(?:\\d{4}-${DAY}|${LEAP_YEAR}-02-29)`;
const ZONE = "(?:z|[+-](?:[01]\\d|2[0-3])(?::?[0-5]\\d)?)";
const BASE64 = "(?:[a-z\\d+/]{4})*(?:[a-z\\d+/]{2}==|[a-z\\d+/]{3}=)?";

/** A leap second's validity depends on the time zone, so only the outer approximation allows one. */
function timePattern(approximation: Approximation): string {
  const usual = "(?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d";
  return `(?:${usual}${approximation === "outer" ? "|\\d\\d:\\d\\d:[0-6]\\d" : ""})(?:\\.\\d${approximation === "outer" ? "+" : "{1,9}"})?`;
}

/** Patterns that approximate the formats which are tested with a function. */
const APPROXIMATIONS: Record<string, (approximation: Approximation) => string> = {
  date: () => DATE,
  time: (approximation) => timePattern(approximation) + ZONE,
  "iso-time": (approximation) => `${timePattern(approximation)}${ZONE}?`,
  "date-time": (approximation) => `${DATE}[t ]${timePattern(approximation)}${ZONE}`,
  "iso-date-time": (approximation) => `${DATE}[t ]${timePattern(approximation)}${ZONE}?`,
  uri: (approximation) =>
    approximation === "outer" ? "[a-z][a-z\\d+.-]*:[!-~]*" : "[a-z]+://[a-z]+(?:\\.[a-z]+)*(?:/[\\w.~-]*)*",
  byte: () => BASE64,
  regex: (approximation) => (approximation === "outer" ? "[^]*" : "\\w*"),
};

/** Formats that are a subset of another, where the approximations are too loose to prove that. */
const SUPERSETS: Record<string, string> = { time: "iso-time", "date-time": "iso-date-time", uri: "uri-reference" };

function formatLanguage(format: string): StringLanguage | undefined {
  const regex = stringValidator(format);
  const bounds = APPROXIMATIONS[format];
  const test = compileSchema({ format });
  if (regex instanceof RegExp) return createLanguage(`the format ${format}`, test, () => regex);
  return (
    bounds &&
    createLanguage(`the format ${format}`, test, (approximation) => ({
      source: `^(?:${bounds(approximation)})$`,
      flags: "i",
    }))
  );
}

/** The strings of a format. */
export const formatSet = memoize((format: string): ValueSet => {
  if (!FORMATS.has(format)) return opaque(`the format ${format}`, `format ${format}`);
  if (stringValidator(format) === true) return EVERYTHING;
  const known = formatLanguage(format);
  const wider = SUPERSETS[format];
  if (!known) return opaque(`the format ${format}`, `format ${format}`);
  return all([textIn(known), wider ? formatSet(wider) : EVERYTHING]);
});

/** The Content-Type values that have the given media type and each of its parameters. */
export function mediaTypeLanguage(written: string): StringLanguage {
  const { type, parameters } = parseMediaType(written);
  // Capital letters in the type are left out. Nobody sends them, and they would make a media type differ from
  // `startsWith`.
  const typed = { source: `^${quoteRegex(type)}\\s*(?:;|$)`, flags: "u" };
  const literal = { source: `^${quoteRegex(written)}$`, flags: "u" };
  return createLanguage(
    `the media type ${written}`,
    (text) => matchesMediaType(written, text),
    (approximation) => (approximation === "inner" && parameters.size > 0 ? literal : typed),
    `media type ${type} ${JSON.stringify([...parameters].sort())}`,
  );
}
