import { decodePairs, decodePath, percentDecode, toWire } from "../../../http/text.js";
import { objectFrom } from "../../../json/value.js";
import { quoteRegex } from "../../../languages/regex/quote.js";
import type { RequestDefinition, ValueDefinition } from "../../../model/definition.js";
import { groupValues } from "../../../util/collections.js";
import { exactMatcher } from "../../literal.js";
import { mergeRequests } from "../../moco/request.js";
import type { MappingNode } from "./mapping-node.js";
import { readMatcher } from "./matchers.js";
import { type MatcherSubject, within } from "./subjects.js";

const decoded = (text: string): string => percentDecode(toWire(text));
const unanchored = (pattern: string): string => pattern.replace(/^\^|(?<!\\)\$$/g, "");

function readWholeUrl(url: string): RequestDefinition {
  const [path = "", ...query] = url.split("?");
  // The mock also splits a query at ";", so the expected query is split in the same way.
  const pairs = decodePairs(toWire(query.join("?").replaceAll(";", "&")));
  const queries = groupValues(pairs.map(([name, value]) => [name, exactMatcher(value)]));
  return { uri: exactMatcher(decodePath(path)), exact_queries: objectFrom(queries) };
}

/** WireMock matches the encoded path, while `uri` is decoded. So a pattern with an escape uses `target`. */
const readPathPattern = (pattern: string): RequestDefinition =>
  pattern.includes("%") ? { target: { match: `(?:${unanchored(pattern)})(?:\\?.*)?` } } : { uri: { match: pattern } };

/** The matcher as a pattern for `{name:pattern}` in a path, or undefined if it cannot be one. */
function inlinePattern(matcher: MappingNode): string | undefined {
  const [[key, operand] = [], ...others] = matcher.members();
  if (others.length > 0 || typeof operand?.value !== "string") return undefined;
  if (key === "equalTo") return quoteRegex(decoded(operand.value));
  return key === "matches" && operand.value !== "" ? unanchored(operand.value) : undefined;
}

function segment(index: number): MatcherSubject {
  const holds = within("segments", String(index));
  return {
    is: (text: ValueDefinition) => holds({ text }),
    matchesAsBody: holds,
    absent: { not: holds({}) },
    isOptional: false,
  };
}

function readPathTemplate(written: string, parameters: MappingNode): RequestDefinition {
  const template = decoded(written).replace(/\{[.;]?([^{}*]+)\*?\}/g, "{$1}");
  let path = template;
  const others = parameters.members().flatMap(([name, matcher]): RequestDefinition[] => {
    const index = template.split("/").indexOf(`{${name}}`) - 1;
    const pattern = template.includes(`{${name}}`) ? inlinePattern(matcher) : undefined;
    if (pattern !== undefined) path = path.replace(`{${name}}`, () => `{${name}:${pattern}}`);
    else if (index >= 0) return [readMatcher(matcher, segment(index))];
    else matcher.refuse(`The path template has no segment "{${name}}".`);
    return [];
  });
  return mergeRequests([{ uri: { path } }, ...others]);
}

const READERS: Record<string, (text: string, parameters: MappingNode) => RequestDefinition> = {
  url: readWholeUrl,
  urlPattern: (match) => ({ target: { match } }),
  urlPath: (path) => ({ uri: exactMatcher(decodePath(path)) }),
  urlPathPattern: readPathPattern,
  urlPathTemplate: readPathTemplate,
};

export const URL_KEYS = Object.keys(READERS);

/** Of several ways to give the URL, the first counts, as in WireMock. */
export function readUrl(request: MappingNode): RequestDefinition {
  const key = request.firstKey(URL_KEYS) ?? "";
  const parameters = request.get("pathParameters");
  if (key !== "urlPathTemplate" && parameters.members().length > 0)
    parameters.refuse('"pathParameters" needs a "urlPathTemplate".');
  return READERS[key]?.(request.get(key).text() ?? "", parameters) ?? {};
}
