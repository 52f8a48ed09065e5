import { cookiePairs, type Pair, pairsToRecord, TRANSPORT_HEADER } from "../http/text.js";
import {
  isCredential,
  isCredentialHeader,
  isIdKey,
  isTimeValue,
  isVolatileHeader,
  looksRandom,
} from "../model/value-heuristics.js";
import { isRead } from "./exchange.js";
import type { ExchangeContext } from "./exchange-context.js";
import { isLink, splitLink } from "./links.js";
import { printPieces, type RecordedPiece, type RecordedValue, valuesIn } from "./recorded-values.js";
import { titleCase } from "./request-headers.js";
import { withoutScheme } from "./request-values.js";
import { resourceOfKey } from "./resource-names.js";

/** A response header. It is written to the contract if it is stable, or if a later request uses one of its values. */
interface RecordedHeader {
  name: string;
  pieces: RecordedPiece[];
  isStable: boolean;
}

/** The cookie attributes that do not depend on the host or the time, and those that delete a cookie. */
const STABLE_ATTRIBUTE = /^\s*(path=|httponly|secure|samesite=|max-age=0$|expires=.*19[67]\d)/i;

function readCookie(context: ExchangeContext, line: string): RecordedHeader {
  const { values, session, exchange } = context;
  const [name = "", text = ""] = cookiePairs(line)[0] ?? [];
  const attributes = line.split(";").filter((each, index) => index > 0 && STABLE_ATTRIBUTE.test(each));
  const isFirst = !session.cookies.has(name);
  const isPlain = text === "" || text === "deleted" || (/^[a-z-]{1,7}$/i.test(text) && !isCredential([name], text));
  const isUnchanged = exchange.request.cookies.some((pair) => pair[0] === name && pair[1] === text);
  session.cookies.add(name);
  if (isUnchanged) return { name: "Set-Cookie", pieces: [], isStable: false };
  const value =
    values.find(text, (known) => context.newValues.has(known)) ??
    context.add(isPlain ? "constant" : "token", text, name);
  if (isFirst && !isPlain) values.makeVariable(value);
  return { name: "Set-Cookie", pieces: [`${name}=`, value, ["", ...attributes].join(";")], isStable: isPlain };
}

function linkPieces(context: ExchangeContext, name: string, line: string): RecordedPiece[] | undefined {
  if (isLink(line)) return splitLink(context, line, name, /location$/i.test(name) ? "location" : "header");
  if (name !== "Link") return undefined;
  return line.split(/(?<=<)([^>]*)(?=>)/).flatMap((part, index, parts) => {
    const relation = /rel="?(\w+)/.exec(parts[index + 1] ?? "")?.[1] ?? "link";
    return index % 2 === 1 && isLink(part) ? splitLink(context, part, relation, "header") : [part];
  });
}

function valueIn(context: ExchangeContext, name: string, line: string): RecordedValue | undefined {
  const known = context.values.findAt([name], line, context.resource);
  if (known) return known;
  if (/^(etag|last-modified)$/i.test(name)) return context.add("code", line, name.toLowerCase());
  if (isIdKey(name) && !isVolatileHeader(name))
    return context.add("id", line, name, resourceOfKey([name], context.resource));
  return looksRandom(line) || isTimeValue(name, line) ? context.add("code", line, name) : undefined;
}

function readHeader(context: ExchangeContext, name: string, line: string): RecordedHeader {
  const { values } = context;
  if (name === "Set-Cookie") return readCookie(context, line);
  if ((isCredentialHeader(name) || context.isToken(line)) && line !== "" && !name.startsWith("Access-Control")) {
    const secret = withoutScheme(line);
    const known = values.findSecret(secret);
    const token =
      known && (isRead(context.exchange) || context.newValues.has(known)) ? known : context.add("token", secret, name);
    return { name, pieces: [line.slice(0, -secret.length), token], isStable: false };
  }
  const isValidator = /^(etag|last-modified)$/i.test(name);
  if (isVolatileHeader(name) && !isValidator) return { name, pieces: [], isStable: false };
  const link = linkPieces(context, name, line);
  // The consumer may read an id from a link without following the link, so each value in it becomes a variable.
  for (const value of valuesIn(link ?? [])) if (value.role !== "constant") values.makeVariable(value);
  const value = link ? undefined : valueIn(context, name, line);
  return { name, pieces: link ?? (value ? [value] : values.split(line)), isStable: !isValidator };
}

/**
 * Reads the values in the headers. Returns a function that writes the headers worth keeping, to be called after the
 * whole session has been read.
 */
export function recordResponseHeaders(
  context: ExchangeContext,
  isTypeImplied: boolean,
): () => Record<string, string | string[]> | undefined {
  const lines = context.exchange.headers
    .filter(([name]) => !TRANSPORT_HEADER.test(name) && !(isTypeImplied && /^content-type$/i.test(name)))
    .map(([name, line]) => readHeader(context, titleCase(name), line));
  const isKept = ({ pieces, isStable }: RecordedHeader): boolean => {
    const values = valuesIn(pieces).filter(({ role }) => role !== "constant");
    return values.length > 0 ? values.every(({ name }) => name !== undefined) : isStable;
  };
  return () => {
    const kept = lines.filter(isKept).map(({ name, pieces }): Pair => [name, printPieces(pieces)]);
    return kept.length > 0 ? pairsToRecord(kept, String) : undefined;
  };
}
