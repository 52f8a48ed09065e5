// This file finds the values in a request: those that the provider returned earlier, and those that the consumer made
// itself.

import { toText } from "../json/print.js";
import { isNumber, type Json, type JsonKey, mapLeaves } from "../json/value.js";
import { graphqlCall } from "../match/graphql-request.js";
import type { MockRequest } from "../match/request.js";
import {
  isCredential,
  isCredentialHeader,
  isIdKey,
  isTimeValue,
  isUniqueAnywhere,
  lastKey,
  looksRandom,
} from "../model/value-heuristics.js";
import { isRead } from "./exchange.js";
import type { ExchangeContext } from "./exchange-context.js";
import { findSegment } from "./links.js";
import { printPieces, type RecordedPiece, type RecordedValue, splitAtValues, valuesIn } from "./recorded-values.js";
import { idVariableName, isPathWord, resourceOfKey, resourceOfPath } from "./resource-names.js";

/** Matches a quoted value after a name, as in GraphQL's arguments, an XML attribute, or JSON inside a string. */
const QUOTED_VALUE = /(?<=([\w-]+)"?\s*[:=]\s*")(?:[^"\\]|\\.)+/g;

export const withoutScheme = (header: string): string => header.replace(/^[A-Za-z]+ +/, "");

/** The JSON that a request sends. A GraphQL request by GET has it in its URL. */
const jsonOf = (request: MockRequest): Json | undefined => request.json ?? graphqlCall(request)?.variables;

export function textsIn(request: MockRequest): string[] {
  const { path, queries, cookies, forms, headers } = request;
  const json = jsonOf(request);
  const texts = [...queries, ...cookies, ...(json === undefined ? forms : [])].map(([, value]) => value);
  mapLeaves(json ?? null, (leaf) => texts.push(toText(leaf)));
  return [...texts, ...path.split("/"), ...headers.map(([, value]) => withoutScheme(value))];
}

export function credentialsIn(request: MockRequest): string[] {
  const { queries, cookies, forms, headers } = request;
  const json = jsonOf(request);
  const fields = [...queries, ...(json === undefined ? forms : [])].filter(([name, value]) =>
    isCredential([name], value),
  );
  const texts = [...fields, ...cookies.filter(([, value]) => isUniqueAnywhere(value))].map(([, value]) => value);
  mapLeaves(json ?? null, (leaf, path) => typeof leaf === "string" && isCredential(path, leaf) && texts.push(leaf));
  return [...texts, ...headers.filter(([name]) => isCredentialHeader(name)).map(([, value]) => withoutScheme(value))];
}

/**
 * Adds a secret that no response gave. If the provider never accepted it, the user need not supply it: any made-up
 * value is refused too.
 */
export function addPassword(context: ExchangeContext, secret: Json, key: string): RecordedValue {
  const text = toText(secret);
  if (context.exchange.status < 400 || context.session.accepted.has(text)) return context.add("password", secret, key);
  const wrong = context.add("password", secret, `wrong-${key}`);
  // The made-up value is no longer than the real one, which may have been refused for being too short.
  if (wrong.example === "redacted") wrong.example = "x".repeat(Math.min(text.length, 8));
  return wrong;
}

export function findOrAddValue(
  context: ExchangeContext,
  path: readonly JsonKey[],
  leaf: Json,
): RecordedValue | undefined {
  const text = toText(leaf);
  const key = lastKey(path);
  if (text === "") return undefined;
  const known = context.values.findAt(path, text, context.resource);
  if (known) return known;
  if (isCredential(path, text)) return addPassword(context, leaf, key.replace(/\W+$/, ""));
  if (looksRandom(text) || isTimeValue(key, text)) return context.add("own", leaf, key);
  return isIdKey(key) ? context.add("constant", leaf, key, resourceOfKey(path, context.resource)) : undefined;
}

/** Prints a string for a request. Each value in it becomes a variable, unless it is a constant. */
export function printWithVariables(context: ExchangeContext, pieces: readonly RecordedPiece[]): string {
  for (const value of valuesIn(pieces)) if (value.role !== "constant") context.values.makeVariable(value);
  return printPieces(pieces);
}

/** Splits free text at the secrets that it quotes and at the known values. */
export const splitRequestText = (context: ExchangeContext, text: string): RecordedPiece[] =>
  splitAtValues(
    text,
    QUOTED_VALUE,
    ([quoted, name = ""]) => (isCredential([name], quoted) ? findOrAddValue(context, [name], quoted) : undefined),
    (rest) => context.values.split(rest),
  );

/** Records a query parameter or form field. It may list ids (`1,2`) or start with an operator (`eq.3`). */
export function recordField(context: ExchangeContext, name: string, text: string): string {
  const key = name.replace(/__\w+$/, "");
  const kind = resourceOfKey([key], context.resource);
  if (isIdKey(key) && /^(\w+\.)?\(?[\w-]+(,[\w-]+)*\)?$/.test(text) && !context.values.find(text)) {
    const pieces = splitAtValues(text, /[\w-]+/g, ([id]) => context.values.findId(id, kind));
    if (valuesIn(pieces).length > 0) return printWithVariables(context, pieces);
  }
  const value = findOrAddValue(context, [key], text);
  return printWithVariables(context, value ? [value] : splitRequestText(context, text));
}

export function recordJson(context: ExchangeContext, json: Json): Json {
  return mapLeaves(json, (leaf, path) => {
    if (typeof leaf !== "string" && !isNumber(leaf)) return leaf;
    const value = findOrAddValue(context, path, leaf);
    if (!value) return typeof leaf === "string" ? printWithVariables(context, splitRequestText(context, leaf)) : leaf;
    if (value.role === "constant") return leaf;
    context.noteJsonType(value, leaf);
    return printWithVariables(context, [value]);
  });
}

/** Returns the segments of the path, in which each id is a value. */
export function recordPathSegments(context: ExchangeContext): RecordedPiece[] {
  const { segments } = context;
  const pieces = segments.map((segment, index): RecordedPiece => {
    const known = findSegment(context.values, segments, index);
    if (known || segment === "" || isPathWord(segment)) return known ?? segment;
    const kind = resourceOfPath(segments.slice(0, index));
    const isGenerated = looksRandom(segment) && !isRead(context.exchange);
    return context.add(isGenerated ? "own" : "constant", segment, idVariableName(kind), kind);
  });
  // The resource is decided again, because a known id may have looked like a word of the API.
  context.resource = resourceOfPath(pieces.map((piece) => (typeof piece === "string" ? piece : "0")));
  return pieces;
}
