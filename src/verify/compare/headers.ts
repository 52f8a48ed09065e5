import { groupBy } from "../../contract/collections.js";
import type { Mismatch } from "../../contract/mismatch.js";
import type { Rule } from "../../contract/rule.js";
import { isLocation } from "../../contract/variables.js";
import { fitsMediaType, parseMediaType } from "../../http/media-type.js";
import { cookiePairs, type Pair, percentDecode, toWire } from "../../http/text.js";
import type { ReplyHeader } from "../../respond/reply.js";
import { diffJson } from "../../shape/json-diff.js";
import { type Holes, hasHoles } from "../../syntax/holes.js";
import type { RestResponse } from "../options.js";

export const linesOf = (response: Pick<RestResponse, "headers">, name: string): string[] =>
  Object.hasOwn(response.headers, name) ? [response.headers[name] ?? []].flat() : [];

const decodeUrl = (text: string): string => percentDecode(toWire(text));

function fileNameIn(disposition: string): string | undefined {
  const { parameters } = parseMediaType(disposition);
  const extended = /^([\w-]*)'[^']*'(.*)$/.exec(parameters.get("filename*") ?? "");
  return extended ? percentDecode(toWire(extended[2] ?? ""), extended[1]) : parameters.get("filename");
}

const wordsOf = (list: string): string =>
  list
    .toLowerCase()
    .split(/\s*,\s*/)
    .sort()
    .join();

/** Headers whose spelling is free. */
const EQUIVALENT = new Map<string, (expected: string, actual: string) => boolean>([
  ["content-type", fitsMediaType],
  [
    "content-disposition",
    (a, b) =>
      fileNameIn(a) !== undefined &&
      parseMediaType(a).type === parseMediaType(b).type &&
      fileNameIn(a) === fileNameIn(b),
  ],
  ...["allow-methods", "allow-headers", "expose-headers"].map(
    (name) => [`access-control-${name}`, (a: string, b: string) => wordsOf(a) === wordsOf(b)] as const,
  ),
]);

/** Compares the headers that a contract names, and gathers what they capture. */
export class HeaderComparison {
  readonly mismatches: Mismatch[] = [];
  readonly captured = new Map<string, string>();

  constructor(
    readonly response: RestResponse,
    readonly holes: Holes,
  ) {}

  #fits(expected: string, actual: string | undefined, inUrl = false): boolean {
    const values = actual === undefined ? undefined : this.holes.fit(expected, actual, inUrl ? decodeUrl : undefined);
    if (!values || [...values].some(([name, value]) => (this.captured.get(name) ?? value) !== value)) return false;
    for (const [name, value] of values) this.captured.set(name, value);
    return true;
  }

  #report(path: string, { at }: ReplyHeader, expected: string, actual: string | undefined): void {
    this.mismatches.push({ path, expected: this.holes.show(expected), actual, at });
  }

  #cookie(header: ReplyHeader): void {
    const [[name = "", value = ""] = [], ...attributes] = cookiePairs(header.value);
    const sent = linesOf(this.response, "set-cookie")
      .map(cookiePairs)
      .filter(([first]) => first?.[0] === name);
    const attributeOf = (pairs: Pair[], key: string): string | undefined =>
      pairs.slice(1).findLast(([each]) => each.toLowerCase() === key.toLowerCase())?.[1];
    // The same name may be set for several paths. Otherwise the last line is the one that a browser keeps.
    const cookie =
      sent.findLast((pairs) => attributeOf(pairs, "path") === attributeOf([[name, value], ...attributes], "path")) ??
      sent.at(-1);
    if (!this.#fits(value, cookie?.[0]?.[1])) this.#report(`cookies.${name}`, header, value, cookie?.[0]?.[1]);
    const hasMaxAge = attributes.some(([key]) => /^max-age$/i.test(key));
    for (const [key, wanted] of cookie ? attributes : []) {
      const actual = attributeOf(cookie ?? [], key);
      const fold = (text: string | undefined): string | undefined =>
        /^(samesite|domain)$/i.test(key) ? text?.toLowerCase().replace(/^\./, "") : text;
      // Beside Max-Age, Expires only repeats it from the server's own clock.
      if ((hasMaxAge && /^expires$/i.test(key)) || this.#fits(fold(wanted) ?? "", fold(actual))) continue;
      this.mismatches.push({
        path: `cookies.${name}.${key}`,
        expected: wanted === "" ? true : this.holes.show(wanted),
        actual,
        at: header.at,
      });
    }
  }

  compare(headers: readonly ReplyHeader[], rules: readonly Rule[]): this {
    const ruled = new Set(rules.map(({ path }) => path.toLowerCase()));
    for (const [name, group] of groupBy(
      headers.filter(({ implied }) => !implied),
      (header) => header.name.toLowerCase(),
    )) {
      if (ruled.has(name)) continue;
      if (name === "set-cookie") {
        for (const header of group) this.#cookie(header);
        continue;
      }
      // A header that is sent twice means the same as one with both values.
      const [expected, lines] = [group.map(({ value }) => value).join(", "), linesOf(this.response, name)];
      const actual = lines.length > 0 ? lines.join(", ") : undefined;
      const isEquivalent =
        actual !== undefined &&
        lines.length <= group.length &&
        !hasHoles(expected) &&
        EQUIVALENT.get(name)?.(expected, actual);
      const first = group[0] as ReplyHeader;
      if (!isEquivalent && !this.#fits(expected, actual, isLocation(name)))
        this.#report(`headers.${first.name}`, first, expected, actual);
    }
    for (const rule of rules) {
      const [lines, path] = [linesOf(this.response, rule.path.toLowerCase()), `headers.${rule.path}`];
      if (lines.length === 0)
        this.mismatches.push({ path, expected: undefined, wanted: "a value", actual: undefined, at: rule.at });
      else
        for (const mismatch of diffJson("", lines.join(", "), { at: rule.at, rules: [{ ...rule, path: "$" }] }))
          this.mismatches.push({ ...mismatch, path });
    }
    return this;
  }
}
