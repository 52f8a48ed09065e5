// Matches a URL in a response. In such a link the mock must give its own address, and a new provider will give other
// ids.

import { percentDecode } from "../http/text.js";
import { toText } from "../json/print.js";
import { parseNumber } from "../json/value.js";
import { isCredential, isCursorKey, isTimeValue, looksRandom } from "../model/value-heuristics.js";
import type { ExchangeContext } from "./exchange-context.js";
import { type RecordedPiece, type RecordedValue, type RecordedValues, splitAtValues } from "./recorded-values.js";
import { idVariableName, isPathWord, resourceOfPath } from "./resource-names.js";

const LINK = /^(https?:\/\/[^\s/?#]+|(?=\/[^/]))([^\s?#]*)(\?[^\s#]*)?(#\S*)?$/;
const QUERY_VALUE = /(?<=[?&#]([^=&]+)=)[^&#]+/g;

export const isLink = (text: string): boolean => LINK.test(text);

/**
 * Finds the known id in a path segment, by the collection that comes before it. A format or a verb may follow the id,
 * as in `3.json` and `3:close`.
 */
export function findSegment(
  values: RecordedValues,
  segments: readonly string[],
  index: number,
): RecordedValue | undefined {
  const segment = segments[index] ?? "";
  if (segment === "") return undefined;
  const kind = resourceOfPath(segments.slice(0, index));
  return values.findId(segment, kind) ?? values.findId(segment.replace(/[.:][a-z]+$/i, ""), kind);
}

/**
 * Returns the pieces that stand for the provider's origin and path prefix in a contract. In a header, the scheme and
 * each segment of the prefix become variables, because the mock and the provider differ in them. The mock's value for a
 * segment is ".", which clients remove from a path.
 */
function mockRoot(
  context: ExchangeContext,
  isAbsolute: boolean,
  inHeader: boolean,
): { origin: RecordedPiece[]; prefix: RecordedPiece[] } {
  const { protocol, pathname } = context.session.target;
  const variable = (example: string, name: string): RecordedValue =>
    context.values.find(example, ({ baseName }) => baseName === name) ?? context.add("own", example, name);
  const scheme = inHeader && isAbsolute && protocol !== "http:" ? variable("http", "scheme") : "http";
  const segments = inHeader ? pathname.split("/").filter(Boolean) : [];
  return {
    origin: isAbsolute ? [scheme, "://{host}:{port}"] : [],
    prefix: segments.flatMap((segment) => ["/", variable(".", `prefix-${segment}`)]),
  };
}

/** Whether HTTPS or a path prefix makes the provider's link differ from the mock's in more than host and port. */
export const differsFromMockLink = ({ session: { target } }: ExchangeContext, link: string): boolean =>
  link.startsWith(target.origin) ? target.href !== `http://${target.host}/` : target.pathname !== "/";

/**
 * Splits a link into text and values. In a Location header, each new id becomes a value of its own. Any other link that
 * has something new becomes one value as a whole, which a later request may follow.
 */
export function splitLink(
  context: ExchangeContext,
  link: string,
  key: string,
  place: "json" | "header" | "location",
): RecordedPiece[] {
  const { values, session } = context;
  const [, origin = "", fullPath = "", query = "", fragment = ""] = LINK.exec(link) ?? [];
  const prefix = session.target.pathname.replace(/\/$/, "");
  const isOwn = (origin === "" || origin === session.target.origin) && `${fullPath}/`.startsWith(`${prefix}/`);
  const path = isOwn ? fullPath.slice(prefix.length) : fullPath;
  const written = path.split("/");
  const segments = written.map((segment) => percentDecode(segment));
  let isNew = false;

  const segmentAt = (segment: string, index: number): RecordedPiece[] => {
    const isLast = index === segments.findLastIndex((each) => each !== "");
    const isCreated = place === "location" && isLast && [201, 202].includes(context.exchange.status);
    const known = findSegment(values, segments, index);
    if (known?.role === "constant" && !isCreated) return [written[index] ?? ""];
    // A created resource gets a new value even if its id is known, because a provider may reuse the id of a deleted
    // one.
    if (known && (!isCreated || context.newValues.has(known) || context.segments.includes(segment)))
      return [known, segment.slice(known.text.length)];
    const isId = isCreated
      ? !context.segments.includes(segment)
      : !isPathWord(segment) && !/^(v\d+|api|)$/.test(segment);
    if (!looksRandom(segment) && !(isOwn && isId)) return values.split(written[index] ?? "");
    isNew = true;
    if (place !== "location") return values.split(written[index] ?? "");
    const kind = resourceOfPath(segments.slice(0, index));
    return [context.add("id", /^[1-9]\d*$/.test(segment) ? parseNumber(segment) : segment, idVariableName(kind), kind)];
  };
  const queryValue = ([escaped, name = ""]: RegExpExecArray): RecordedValue | undefined => {
    const text = percentDecode(escaped);
    const known = values.findAt([name], text, resourceOfPath(segments));
    if (known || !(isCredential([name], text) || isCursorKey(name) || looksRandom(text) || isTimeValue(name, text)))
      return known;
    isNew = true;
    if (isCredential([name], text)) return context.add("token", text, name);
    return place === "location" ? context.add("code", text, name) : undefined;
  };
  const steps = segments.flatMap((segment, index) => (index === 0 ? [] : ["/", ...segmentAt(segment, index)]));
  const rest = splitAtValues(query + fragment, QUERY_VALUE, queryValue, (text) => values.split(text));

  const root = isOwn ? mockRoot(context, origin !== "", place !== "json") : { origin: [origin], prefix: [] };
  if (!isNew || place === "location") return [...root.origin, ...root.prefix, ...steps, ...rest];
  const whole = context.add("link", isOwn ? path + query : link, key);
  whole.example = [...steps, ...rest].map((each) => (typeof each === "string" ? each : toText(each.example))).join("");
  return [...root.origin, whole];
}
