// Matches a URL in a response. In such a link the mock must give its own address, and a new provider will give other
// ids.

import { percentDecode } from "../http/text.js";
import { textOf } from "../json/print.js";
import { numberFrom } from "../json/value.js";
import { type Ledger, type Piece, piecesOf, type Value } from "./ledger.js";
import { idName, isCursorKey, isName, subjectOf } from "./nouns.js";
import type { Page } from "./page.js";
import { isCredential, isMoment, isRandom } from "./signs.js";

const LINK = /^(https?:\/\/[^\s/?#]+|(?=\/[^/]))([^\s?#]*)(\?[^\s#]*)?(#\S*)?$/;
const QUERY_VALUE = /(?<=[?&#]([^=&]+)=)[^&#]+/g;

export const isLink = (text: string): boolean => LINK.test(text);

/**
 * Finds the known id in a path segment, by the collection that comes before it. A format or a verb may follow the id,
 * as in `3.json` and `3:close`.
 */
export function findSegment(ledger: Ledger, segments: readonly string[], index: number): Value | undefined {
  const segment = segments[index] ?? "";
  if (segment === "") return undefined;
  const kind = subjectOf(segments.slice(0, index));
  return ledger.findId(segment, kind) ?? ledger.findId(segment.replace(/[.:][a-z]+$/i, ""), kind);
}

/**
 * Returns the pieces that stand for the provider's origin and path prefix in a contract. In a header, the scheme and
 * each segment of the prefix become variables, because the mock and the provider differ in them. The mock's value for a
 * segment is ".", which clients remove from a path.
 */
function rootOf(page: Page, isAbsolute: boolean, inHeader: boolean): { origin: Piece[]; prefix: Piece[] } {
  const { protocol, pathname } = page.session.target;
  const variable = (example: string, name: string): Value =>
    page.ledger.find(example, ({ stem }) => stem === name) ?? page.add("own", example, name);
  const scheme = inHeader && isAbsolute && protocol !== "http:" ? variable("http", "scheme") : "http";
  const segments = inHeader ? pathname.split("/").filter(Boolean) : [];
  return {
    origin: isAbsolute ? [scheme, "://{host}:{port}"] : [],
    prefix: segments.flatMap((segment) => ["/", variable(".", `prefix-${segment}`)]),
  };
}

/**
 * Whether the provider's link differs from the mock's in more than host and port, because of HTTPS or a path prefix.
 */
export const isRespelt = ({ session: { target } }: Page, link: string): boolean =>
  link.startsWith(target.origin) ? target.href !== `http://${target.host}/` : target.pathname !== "/";

/**
 * Splits a link into text and values. In a Location header, each new id becomes a value of its own. Any other link that
 * has something new becomes one value as a whole, which a later request may follow.
 */
export function splitLink(page: Page, link: string, key: string, place: "json" | "header" | "location"): Piece[] {
  const { ledger, session } = page;
  const [, origin = "", fullPath = "", query = "", fragment = ""] = LINK.exec(link) ?? [];
  const prefix = session.target.pathname.replace(/\/$/, "");
  const isOwn = (origin === "" || origin === session.target.origin) && `${fullPath}/`.startsWith(`${prefix}/`);
  const path = isOwn ? fullPath.slice(prefix.length) : fullPath;
  const written = path.split("/");
  const segments = written.map((segment) => percentDecode(segment));
  let isNew = false;

  const segmentAt = (segment: string, index: number): Piece[] => {
    const isLast = index === segments.findLastIndex((each) => each !== "");
    const isMade = place === "location" && isLast && [201, 202].includes(page.exchange.status);
    const known = findSegment(ledger, segments, index);
    if (known?.role === "constant" && !isMade) return [written[index] ?? ""];
    // A created resource gets a new value even if its id is known, because a provider may reuse the id of a deleted
    // one.
    if (known && (!isMade || page.born.has(known) || page.segments.includes(segment)))
      return [known, segment.slice(known.text.length)];
    const isId = isMade ? !page.segments.includes(segment) : !isName(segment) && !/^(v\d+|api|)$/.test(segment);
    if (!isRandom(segment) && !(isOwn && isId)) return ledger.split(written[index] ?? "");
    isNew = true;
    if (place !== "location") return ledger.split(written[index] ?? "");
    const kind = subjectOf(segments.slice(0, index));
    return [page.add("id", /^[1-9]\d*$/.test(segment) ? numberFrom(segment) : segment, idName(kind), kind)];
  };
  const queryValue = ([escaped, name = ""]: RegExpExecArray): Value | undefined => {
    const text = percentDecode(escaped);
    const known = ledger.findAt([name], text, subjectOf(segments));
    if (known || !(isCredential([name], text) || isCursorKey(name) || isRandom(text) || isMoment(name, text)))
      return known;
    isNew = true;
    if (isCredential([name], text)) return page.add("token", text, name);
    return place === "location" ? page.add("code", text, name) : undefined;
  };
  const steps = segments.flatMap((segment, index) => (index === 0 ? [] : ["/", ...segmentAt(segment, index)]));
  const rest = piecesOf(query + fragment, QUERY_VALUE, queryValue, (text) => ledger.split(text));

  const root = isOwn ? rootOf(page, origin !== "", place !== "json") : { origin: [origin], prefix: [] };
  if (!isNew || place === "location") return [...root.origin, ...root.prefix, ...steps, ...rest];
  const whole = page.add("link", isOwn ? path + query : link, key);
  whole.example = [...steps, ...rest].map((each) => (typeof each === "string" ? each : textOf(each.example))).join("");
  return [...root.origin, whole];
}
