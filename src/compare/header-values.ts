import { matchesMediaType, parseMediaType } from "../http/media-type.js";
import { percentDecode, toWire } from "../http/text.js";

const nameSet = (names: string): Set<string> => new Set(names.trim().split(/\s+/));

/** The headers whose value is a list in any order. `Content-Encoding`, `Via` and `Upgrade` are ordered lists. */
const UNORDERED = nameSet(`
  allow vary cache-control cdn-cache-control pragma connection keep-alive trailer content-language preference-applied
  accept accept-ch accept-charset accept-encoding accept-language accept-patch accept-post accept-ranges
  access-control-allow-headers access-control-allow-methods access-control-expose-headers
  timing-allow-origin clear-site-data strict-transport-security link server-timing permissions-policy`);
const CASE_SENSITIVE = nameSet("allow link server-timing permissions-policy");

const MEMBER = /(?:"(?:[^"\\]|\\.)*"|<[^>]*>|[^,])+/g;

/** Splits a header that is a list into its members, and normalises their spacing, quoting and case. */
export function splitHeaderList(name: string, value: string): string[] {
  const list = name === "strict-transport-security" ? value.replaceAll(";", ",") : value;
  const cased = UNORDERED.has(name) && !CASE_SENSITIVE.has(name) ? list.toLowerCase() : list;
  const members = (cased.match(MEMBER) ?? []).map((member) =>
    member
      .trim()
      .replace(/\s*;\s*/g, ";")
      .replace(/="([\w.-]+)"/g, "=$1"),
  );
  return members.filter((member) => member !== "");
}

function fileNameIn(disposition: string): string | undefined {
  const { parameters } = parseMediaType(disposition);
  const extended = /^([\w-]*)'[^']*'(.*)$/.exec(parameters.get("filename*") ?? "");
  return extended ? percentDecode(toWire(extended[2] ?? ""), extended[1]) : parameters.get("filename");
}

const isSameAttachment = (a: string, b: string): boolean =>
  fileNameIn(a) !== undefined && parseMediaType(a).type === parseMediaType(b).type && fileNameIn(a) === fileNameIn(b);

/** Whether the received lines of a header mean the same as the expected lines, however they are written. */
export function isEquivalent(name: string, expected: readonly string[], actual: readonly string[]): boolean {
  const expectedValue = expected.join(", ");
  const actualValue = actual.join(", ");
  const setOf = (value: string): string => [...new Set(splitHeaderList(name, value))].sort().join();
  if (actual.length === 0) return false;
  if (UNORDERED.has(name)) return setOf(expectedValue) === setOf(actualValue);
  if (actual.length > expected.length) return false;
  if (name === "content-type") return matchesMediaType(expectedValue, actualValue);
  return name === "content-disposition" && isSameAttachment(expectedValue, actualValue);
}
