import { cookiePairs, type Pair, TRANSPORT_HEADER } from "../http/text.js";
import { headerRecord } from "../verify/transport.js";
import { isRead } from "./exchange.js";
import { type Piece, spell, type Value, valuesIn } from "./ledger.js";
import { isLink, splitLink } from "./links.js";
import { isIdKey, kindAt } from "./nouns.js";
import type { Page } from "./page.js";
import { titled } from "./request-headers.js";
import { withoutScheme } from "./sent-values.js";
import { isCredential, isCredentialHeader, isMoment, isRandom, isVolatileHeader } from "./signs.js";

/** A response header. It is written to the contract if it is stable, or if a later request uses one of its values. */
interface Line {
  name: string;
  pieces: Piece[];
  isLasting: boolean;
}

/** The cookie attributes that do not depend on the host or the time, and those that delete a cookie. */
const LASTING_ATTRIBUTE = /^\s*(path=|httponly|secure|samesite=|max-age=0$|expires=.*19[67]\d)/i;

function cookieLine(page: Page, line: string): Line {
  const { ledger, session, exchange } = page;
  const [name = "", text = ""] = cookiePairs(line)[0] ?? [];
  const attributes = line.split(";").filter((each, index) => index > 0 && LASTING_ATTRIBUTE.test(each));
  const isFirst = !session.cookies.has(name);
  const isPlain = text === "" || text === "deleted" || (/^[a-z-]{1,7}$/i.test(text) && !isCredential([name], text));
  const isUnchanged = exchange.request.cookies.some((pair) => pair[0] === name && pair[1] === text);
  session.cookies.add(name);
  if (isUnchanged) return { name: "Set-Cookie", pieces: [], isLasting: false };
  const value =
    ledger.find(text, (known) => page.born.has(known)) ?? page.add(isPlain ? "constant" : "token", text, name);
  if (isFirst && !isPlain) ledger.use(value);
  return { name: "Set-Cookie", pieces: [`${name}=`, value, ["", ...attributes].join(";")], isLasting: isPlain };
}

function linkPieces(page: Page, name: string, line: string): Piece[] | undefined {
  if (isLink(line)) return splitLink(page, line, name, /location$/i.test(name) ? "location" : "header");
  if (name !== "Link") return undefined;
  return line.split(/(?<=<)([^>]*)(?=>)/).flatMap((part, index, parts) => {
    const relation = /rel="?(\w+)/.exec(parts[index + 1] ?? "")?.[1] ?? "link";
    return index % 2 === 1 && isLink(part) ? splitLink(page, part, relation, "header") : [part];
  });
}

function valueIn(page: Page, name: string, line: string): Value | undefined {
  const known = page.ledger.findAt([name], line, page.subject);
  if (known) return known;
  if (/^(etag|last-modified)$/i.test(name)) return page.add("code", line, name.toLowerCase());
  if (isIdKey(name) && !isVolatileHeader(name)) return page.add("id", line, name, kindAt([name], page.subject));
  return isRandom(line) || isMoment(name, line) ? page.add("code", line, name) : undefined;
}

function lineOf(page: Page, name: string, line: string): Line {
  const { ledger } = page;
  if (name === "Set-Cookie") return cookieLine(page, line);
  if ((isCredentialHeader(name) || page.isToken(line)) && line !== "" && !name.startsWith("Access-Control")) {
    const secret = withoutScheme(line);
    const known = ledger.findSecret(secret);
    const token = known && (isRead(page.exchange) || page.born.has(known)) ? known : page.add("token", secret, name);
    return { name, pieces: [line.slice(0, -secret.length), token], isLasting: false };
  }
  const isValidator = /^(etag|last-modified)$/i.test(name);
  if (isVolatileHeader(name) && !isValidator) return { name, pieces: [], isLasting: false };
  const link = linkPieces(page, name, line);
  // The consumer may read an id from a link without following the link, so each value in it becomes a variable.
  for (const value of valuesIn(link ?? [])) if (value.role !== "constant") ledger.use(value);
  const value = link ? undefined : valueIn(page, name, line);
  return { name, pieces: link ?? (value ? [value] : ledger.split(line)), isLasting: !isValidator };
}

/**
 * Reads the values in the headers. Returns a function that writes the headers worth keeping, to be called after the
 * whole session has been read.
 */
export function readHeaders(page: Page, isTypeImplied: boolean): () => Record<string, string | string[]> | undefined {
  const lines = page.exchange.headers
    .filter(([name]) => !TRANSPORT_HEADER.test(name) && !(isTypeImplied && /^content-type$/i.test(name)))
    .map(([name, line]) => lineOf(page, titled(name), line));
  const isKept = ({ pieces, isLasting }: Line): boolean => {
    const values = valuesIn(pieces).filter(({ role }) => role !== "constant");
    return values.length > 0 ? values.every(({ name }) => name !== undefined) : isLasting;
  };
  return () => {
    const kept = lines.filter(isKept).map(({ name, pieces }): Pair => [name, spell(pieces)]);
    return kept.length > 0 ? headerRecord(kept, String) : undefined;
  };
}
