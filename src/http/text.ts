import { isUtf8 } from "node:buffer";
import { decode } from "./charset.js";

export type Pair = readonly [name: string, value: string];

const NOT_ASCII = /[\u0080-\uffff]/;
export const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
/** Headers that describe one connection or its framing, not the message. */
export const TRANSPORT_HEADER =
  /^(connection|content-length|keep-alive|proxy-connection|te|trailer|transfer-encoding|upgrade)$/i;

/** Decodes `%XX` in text that holds one byte in each character. A broken escape stays as it is. */
export function percentDecode(bytes: string, charset?: string): string {
  if (!bytes.includes("%") && !NOT_ASCII.test(bytes)) return bytes;
  const raw = bytes.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  return decode(Buffer.from(raw, "latin1"), charset);
}

/** Replaces `%2F` in a decoded path, so that a segment can contain a slash without being split. */
export const ENCODED_SLASH = "\0";

export const decodeSegments = (path: string): string => percentDecode(path.replace(/%2f/gi, ENCODED_SLASH));

/** Decodes a path into the form of a contract's `uri`, in which only `%2F` stays encoded. */
export const decodePath = (path: string): string => decodeSegments(toWire(path)).replaceAll(ENCODED_SLASH, "%2F");

export function splitTarget(target: string): { path: string; query: string } {
  const mark = target.indexOf("?");
  return mark < 0 ? { path: target, query: "" } : { path: target.slice(0, mark), query: target.slice(mark + 1) };
}

/** Like `encodeURIComponent`, but does not throw on half a surrogate pair. */
export const encodeComponent = (text: string): string => encodeURIComponent(Buffer.from(text).toString());

const NOT_IN_PATH = /[^\w.~!$&'()*+,;=:@/-]+/g;

export const encodePath = (path: string): string =>
  path.search(NOT_IN_PATH) < 0 ? path : path.replace(NOT_IN_PATH, encodeComponent);

export const encodePairs = (pairs: readonly Pair[]): string =>
  pairs.map(([name, value]) => `${encodeComponent(name)}=${encodeComponent(value)}`).join("&");

function splitPair(text: string): Pair {
  const equals = text.indexOf("=");
  return equals < 0 ? [text, ""] : [text.slice(0, equals), text.slice(equals + 1)];
}

export function decodePairs(text: string, charset?: string): Pair[] {
  const read = (part: string): string => percentDecode(part.includes("+") ? part.replaceAll("+", " ") : part, charset);
  const pairs: Pair[] = [];
  for (const part of text.split("&")) {
    const pair = splitPair(part);
    if (part !== "") pairs.push([read(pair[0]), read(pair[1])]);
  }
  return pairs;
}

/** The pairs of a Cookie or Set-Cookie line. */
export const cookiePairs = (line: string): Pair[] =>
  line
    .split(";")
    .filter((part) => part.trim() !== "")
    .map(splitPair)
    .map(([name, value]) => [name.trim(), value.trim().replace(/^"(.*)"$/, "$1")]);

/** Node reads and writes header values as Latin-1. This converts a string so that it is sent as UTF-8. */
export const toWire = (value: string): string =>
  NOT_ASCII.test(value) ? Buffer.from(value).toString("latin1") : value;

export function fromWire(value: string): string {
  if (!NOT_ASCII.test(value)) return value;
  const bytes = Buffer.from(value, "latin1");
  return isUtf8(bytes) && bytes.toString("latin1") === value ? bytes.toString() : value;
}

/** Makes text safe as a header value: control characters become spaces, so it cannot start another header. */
export const oneLine = (value: string): string => value.replace(/[^\t -~\u0080-\uffff]+/g, " ").trim();

export const valuesNamed = (pairs: readonly Pair[], name: string): string[] =>
  pairs.filter((pair) => pair[0] === name).map((pair) => pair[1]);

export function headerValues(headers: readonly Pair[], name: string): string[] {
  const lower = name.toLowerCase();
  return headers.filter((pair) => pair[0].length === lower.length && pair[0].toLowerCase() === lower).map(([, v]) => v);
}

/** Node's flat list of names and values, as pairs. */
export function pairsFromWire(raw: readonly string[]): Pair[] {
  const pairs: Pair[] = [];
  for (let at = 0; at < raw.length; at += 2) pairs.push([raw[at] as string, fromWire(raw[at + 1] as string)]);
  return pairs;
}

// The next two functions run for each request, so they use loops, which are several times faster than flatMap.
export function pairsToWire(pairs: readonly Pair[]): string[] {
  const raw: string[] = [];
  for (const pair of pairs) raw.push(pair[0], toWire(pair[1]));
  return raw;
}

export function recordToPairs(record: Readonly<Record<string, string | readonly string[] | undefined>>): Pair[] {
  const pairs: Pair[] = [];
  for (const name of Object.keys(record)) {
    const value = record[name] ?? [];
    if (Array.isArray(value)) for (const one of value) pairs.push([name, String(one)]);
    else pairs.push([name, String(value)]);
  }
  return pairs;
}

export const hasNoBody = (method: string, status: number): boolean =>
  method === "HEAD" || status === 204 || status === 304 || status < 200;

/** Turns pairs into an object. A name that is repeated gets an array of its values. */
export function pairsToRecord(
  pairs: readonly Pair[],
  keyOf: (name: string) => string,
): Record<string, string | string[]> {
  const record = new Map<string, string | string[]>();
  for (const pair of pairs) {
    const key = keyOf(pair[0]);
    const earlier = record.get(key);
    record.set(key, earlier === undefined ? pair[1] : [earlier, pair[1]].flat());
  }
  return Object.fromEntries(record);
}

/** Whether a method only reads. */
export const isSafeMethod = (method: string): boolean => /^(GET|HEAD|OPTIONS|QUERY)$/.test(method);
