// This file finds the values in a request: those that the provider returned earlier, and those that the consumer made
// itself.
import { textOf } from "../json/print.js";
import { isNumber, type Json, type Key, mapLeaves } from "../json/value.js";
import type { MockRequest } from "../match/request.js";
import { isRead } from "./exchange.js";
import { type Piece, piecesOf, spell, type Value, valuesIn } from "./ledger.js";
import { findSegment } from "./links.js";
import { idName, isIdKey, isName, kindAt, lastKey, subjectOf } from "./nouns.js";
import type { Page } from "./page.js";
import { isCredential, isCredentialHeader, isMoment, isRandom, isUnmistakable } from "./signs.js";

/** Matches a quoted value after a name, as in GraphQL's arguments, an XML attribute, or JSON inside a string. */
const QUOTED_VALUE = /(?<=([\w-]+)"?\s*[:=]\s*")(?:[^"\\]|\\.)+/g;

export const withoutScheme = (header: string): string => header.replace(/^[A-Za-z]+ +/, "");

export function textsIn({ path, queries, cookies, forms, headers, json }: MockRequest): string[] {
  const texts = [...queries, ...cookies, ...(json === undefined ? forms : [])].map(([, value]) => value);
  mapLeaves(json ?? null, (leaf) => texts.push(textOf(leaf)));
  return [...texts, ...path.split("/"), ...headers.map(([, value]) => withoutScheme(value))];
}

export function credentialsIn({ queries, cookies, forms, headers, json }: MockRequest): string[] {
  const fields = [...queries, ...(json === undefined ? forms : [])].filter(([name, value]) =>
    isCredential([name], value),
  );
  const texts = [...fields, ...cookies.filter(([, value]) => isUnmistakable(value))].map(([, value]) => value);
  mapLeaves(json ?? null, (leaf, path) => typeof leaf === "string" && isCredential(path, leaf) && texts.push(leaf));
  return [...texts, ...headers.filter(([name]) => isCredentialHeader(name)).map(([, value]) => withoutScheme(value))];
}

/**
 * Adds a secret that no response gave. If the provider never accepted it, the user need not supply it: any made-up
 * value is refused too.
 */
export function addPassword(page: Page, secret: Json, key: string): Value {
  const text = textOf(secret);
  if (page.exchange.status < 400 || page.session.accepted.has(text)) return page.add("password", secret, key);
  const wrong = page.add("password", secret, `wrong-${key}`);
  // The made-up value is no longer than the real one, which may have been refused for being too short.
  if (wrong.example === "redacted") wrong.example = "x".repeat(Math.min(text.length, 8));
  return wrong;
}

export function valueSentAt(page: Page, path: readonly Key[], leaf: Json): Value | undefined {
  const text = textOf(leaf);
  const key = lastKey(path);
  if (text === "") return undefined;
  const known = page.ledger.findAt(path, text, page.subject);
  if (known) return known;
  if (isCredential(path, text)) return addPassword(page, leaf, key.replace(/\W+$/, ""));
  if (isRandom(text) || isMoment(key, text)) return page.add("own", leaf, key);
  return isIdKey(key) ? page.add("constant", leaf, key, kindAt(path, page.subject)) : undefined;
}

/** Prints a string for a request. Each value in it becomes a variable, unless it is a constant. */
export function spellSent(page: Page, pieces: readonly Piece[]): string {
  for (const value of valuesIn(pieces)) if (value.role !== "constant") page.ledger.use(value);
  return spell(pieces);
}

/** Splits free text at the secrets that it quotes and at the known values. */
export const splitSent = (page: Page, text: string): Piece[] =>
  piecesOf(
    text,
    QUOTED_VALUE,
    ([quoted, name = ""]) => (isCredential([name], quoted) ? valueSentAt(page, [name], quoted) : undefined),
    (rest) => page.ledger.split(rest),
  );

/**
 * Records a query parameter or a form field. A field for ids may list several or start with an operator, as in `1,2`
 * and `eq.3`.
 */
export function sentText(page: Page, name: string, text: string): string {
  const key = name.replace(/__\w+$/, "");
  const kind = kindAt([key], page.subject);
  if (isIdKey(key) && /^(\w+\.)?\(?[\w-]+(,[\w-]+)*\)?$/.test(text) && !page.ledger.find(text)) {
    const pieces = piecesOf(text, /[\w-]+/g, ([id]) => page.ledger.findId(id, kind));
    if (valuesIn(pieces).length > 0) return spellSent(page, pieces);
  }
  const value = valueSentAt(page, [key], text);
  return spellSent(page, value ? [value] : splitSent(page, text));
}

export function sentJson(page: Page, json: Json): Json {
  return mapLeaves(json, (leaf, path) => {
    if (typeof leaf !== "string" && !isNumber(leaf)) return leaf;
    const value = valueSentAt(page, path, leaf);
    if (!value) return typeof leaf === "string" ? spellSent(page, splitSent(page, leaf)) : leaf;
    if (value.role === "constant") return leaf;
    page.type(value, leaf);
    return spellSent(page, [value]);
  });
}

/** Returns the segments of the path, in which each id is a value. */
export function sentSegments(page: Page): Piece[] {
  const { segments } = page;
  const pieces = segments.map((segment, index): Piece => {
    const known = findSegment(page.ledger, segments, index);
    if (known || segment === "" || isName(segment)) return known ?? segment;
    const kind = subjectOf(segments.slice(0, index));
    const isMadeUp = isRandom(segment) && !isRead(page.exchange);
    return page.add(isMadeUp ? "own" : "constant", segment, idName(kind), kind);
  });
  // The resource is decided again, because a known id may have looked like a word of the API.
  page.subject = subjectOf(pieces.map((piece) => (typeof piece === "string" ? piece : "0")));
  return pieces;
}
