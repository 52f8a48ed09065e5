// URLs in an answer. The mock must give its own address in them, and the provider other ids.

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

/** An id in a path is known by the collection before it. A format or a verb may follow it: `3.json`, `3:close`. */
export function findSegment(ledger: Ledger, segments: readonly string[], index: number): Value | undefined {
  const segment = segments[index] ?? "";
  if (segment === "") return undefined;
  const kind = subjectOf(segments.slice(0, index));
  return ledger.findId(segment, kind) ?? ledger.findId(segment.replace(/[.:][a-z]+$/i, ""), kind);
}

/**
 * The provider's origin and path prefix as the mock spells them. In a header, variables take in what the two spell
 * differently. For a segment of the prefix the mock says ".", which clients drop.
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

/** Whether the provider spells its own links otherwise than the mock. */
export const isRespelt = ({ session: { target } }: Page, link: string): boolean =>
  link.startsWith(target.origin) ? target.href !== `http://${target.host}/` : target.pathname !== "/";

/**
 * A link, in pieces. What is new in a Location is a value of its own. Any other link with something new in it is one
 * value, which a later request may follow.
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
    // A provider may hand out an id again, once its first owner is deleted.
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
