import { matchesMediaType, parseMediaType } from "../http/media-type.js";
import { cookiePairs, type Pair, percentDecode, toWire } from "../http/text.js";
import { hasPlaceholders, type ResponsePlaceholders } from "../languages/placeholders.js";
import type { Mismatch } from "../model/mismatch.js";
import type { MismatchPath } from "../model/mismatch-path.js";
import type { Rule } from "../model/rule.js";
import { isLocationHeader } from "../model/variables.js";
import type { ReplyHeader } from "../respond/reply.js";
import { checkShape, checkText } from "../shape/check.js";
import { compileShape } from "../shape/compile.js";
import { parseRuleTerms, type RuleWord } from "../shape/rule-terms.js";
import { groupBy } from "../util/collections.js";
import { headerLines, type RestResponse } from "./response.js";

const decodeUrl = (text: string): string => percentDecode(toWire(text));

const cookieAttribute = (pairs: readonly Pair[], key: string): string | undefined =>
  pairs.slice(1).findLast(([each]) => each.toLowerCase() === key.toLowerCase())?.[1];

function isCleared(cookie: readonly Pair[]): boolean {
  const maxAge = cookieAttribute(cookie, "max-age");
  return maxAge ? Number(maxAge) <= 0 : Date.parse(cookieAttribute(cookie, "expires") ?? "") < Date.now();
}

/** Whether a rule replaces the comparison with the example. Some rules, such as "optional", only add to it. */
function replacesEquality({ schema }: Rule): boolean {
  const { words, schemas } = parseRuleTerms(schema);
  if (words.includes("exact")) return words.includes("anyOrder") || words.includes("contains");
  return schemas.length > 0 || words.some((word) => !["optional", "nullable", "notEmpty"].includes(word));
}

/** Checks a header against its rule. `anyOrder` and `contains` treat the header as the array of its members. */
function checkRule(rule: Rule, example: string | undefined, actual: string | undefined): Mismatch[] {
  const { at } = rule;
  const path: MismatchPath = ["headers", rule.path];
  const { words, schemas } = parseRuleTerms(rule.schema);
  const listWords: RuleWord[] = words.filter((word) => word === "anyOrder" || word === "contains");
  const others = words.filter((word) => !listWords.includes(word));
  const found = checkText(path, { ...rule, schema: ["any", ...others, ...schemas] }, actual);
  if (listWords.length === 0 || actual === undefined) return found;
  const name = rule.path.toLowerCase();
  const list = compileShape(splitHeaderList(name, example ?? ""), [{ path: "$", schema: listWords, at }], { at });
  return [...found, ...checkShape(list, splitHeaderList(name, actual)).map((mismatch) => ({ ...mismatch, path }))];
}

/** Whether a mismatch is more than another value of a header or cookie that has no rule. A Content-Type must stay. */
export const isBeyondValue = ({ path, wanted, actual }: Mismatch): boolean =>
  wanted !== undefined || actual === undefined || /^content-type$/i.test(String(path[1]));

/** Compares the headers that a contract names, and collects the variables that they capture. */
export class HeaderComparison {
  readonly mismatches: Mismatch[] = [];
  readonly captured = new Map<string, string>();

  constructor(
    readonly response: RestResponse,
    readonly holes: ResponsePlaceholders,
  ) {}

  #matchAndCapture(expected: string, actual: string | undefined, inUrl = false): boolean {
    const values = actual === undefined ? undefined : this.holes.match(expected, actual, inUrl ? decodeUrl : undefined);
    if (!values || [...values].some(([name, value]) => (this.captured.get(name) ?? value) !== value)) return false;
    for (const [name, value] of values) this.captured.set(name, value);
    return true;
  }

  #report(path: MismatchPath, { at }: ReplyHeader, expected: string, actual: string | undefined): void {
    this.mismatches.push({ path, expected: this.holes.describe(expected), actual, at });
  }

  #cookie(header: ReplyHeader): void {
    const [[name = "", value = ""] = [], ...attributes] = cookiePairs(header.value);
    const sent = headerLines(this.response, "set-cookie").filter((line) => cookiePairs(line)[0]?.[0] === name);
    const pathIn = (line: string): string | undefined => cookieAttribute(cookiePairs(line), "path");
    // A cookie name may be set for several paths, so the line with the expected path is preferred. Otherwise the last
    // line counts, as in a browser.
    const line = sent.findLast((each) => pathIn(each) === pathIn(header.value)) ?? sent.at(-1);
    const cookie = line === undefined ? undefined : cookiePairs(line);
    // If the whole value is one variable, it keeps its quotes, because it must be sent back exactly as it came.
    const isWhole = /^[^=]*=\s*\ufdd0\d+\ufdd1\s*(;|$)/.test(header.value) && cookie?.[0]?.[1] !== "";
    const received = isWhole ? /=([^;]*)/.exec(line ?? "")?.[1]?.trim() : cookie?.[0]?.[1];
    if (!this.#matchAndCapture(value, received)) this.#report(["cookies", name], header, value, received);
    if (cookie && hasPlaceholders(value) && isCleared(cookie) && !isCleared(cookiePairs(header.value)))
      this.mismatches.push({
        path: ["cookies", name],
        wanted: "a cookie that is set",
        got: "one that is cleared",
        at: header.at,
      });
    const hasMaxAge = attributes.some(([key]) => /^max-age$/i.test(key));
    for (const [key, wanted] of cookie ? attributes : []) {
      const actual = cookieAttribute(cookie ?? [], key);
      const fold = (text: string | undefined): string | undefined =>
        /^(samesite|domain)$/i.test(key) ? text?.toLowerCase().replace(/^\./, "") : text;
      // If the contract has Max-Age, Expires is not compared: it only repeats Max-Age by the server's own clock.
      if ((hasMaxAge && /^expires$/i.test(key)) || this.#matchAndCapture(fold(wanted) ?? "", fold(actual))) continue;
      this.mismatches.push({
        path: ["cookies", name, key],
        expected: wanted === "" ? true : this.holes.describe(wanted),
        actual,
        at: header.at,
      });
    }
  }

  #header(name: string, first: ReplyHeader, expected: readonly string[]): void {
    // A header that is sent twice means the same as one header with both values.
    const example = expected.join(", ");
    const actual = this.#valueOf(name);
    if (!hasPlaceholders(example) && isEquivalent(name, expected, headerLines(this.response, name))) return;
    if (!this.#matchAndCapture(example, actual, isLocationHeader(name)))
      this.#report(["headers", first.name], first, example, actual);
  }

  #valueOf(name: string): string | undefined {
    const lines = headerLines(this.response, name.toLowerCase());
    return lines.length > 0 ? lines.join(", ") : undefined;
  }

  compare(headers: readonly ReplyHeader[], rules: readonly Rule[]): this {
    const written = headers.filter(({ implied }) => !implied);
    const groups = groupBy(written, (header) => header.name.toLowerCase());
    const valuesOf = (name: string): string[] | undefined => groups.get(name.toLowerCase())?.map(({ value }) => value);
    for (const [name, group] of groups) {
      const own = rules.filter(({ path }) => path.toLowerCase() === name);
      // If a header with a rule is missing, the rule decides below whether that is allowed.
      if (own.length > 0 && this.#valueOf(name) === undefined) continue;
      const reported = this.mismatches.length;
      if (name === "set-cookie") for (const header of group) this.#cookie(header);
      else this.#header(name, group[0] as ReplyHeader, valuesOf(name) ?? []);
      // The comparison above was then needed only to capture variables, so its mismatches are dropped.
      if (own.some(replacesEquality)) this.mismatches.length = reported;
    }
    for (const rule of rules)
      this.mismatches.push(...checkRule(rule, valuesOf(rule.path)?.join(", "), this.#valueOf(rule.path)));
    return this;
  }
}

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
function isEquivalent(name: string, expected: readonly string[], actual: readonly string[]): boolean {
  const expectedValue = expected.join(", ");
  const actualValue = actual.join(", ");
  const setOf = (value: string): string => [...new Set(splitHeaderList(name, value))].sort().join();
  if (actual.length === 0) return false;
  if (UNORDERED.has(name)) return setOf(expectedValue) === setOf(actualValue);
  if (actual.length > expected.length) return false;
  if (name === "content-type") return matchesMediaType(expectedValue, actualValue);
  return name === "content-disposition" && isSameAttachment(expectedValue, actualValue);
}
