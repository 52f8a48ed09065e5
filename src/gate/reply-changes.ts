import { unlessMalformed } from "../contract/errors.js";
import { parseJson } from "../contract/json/parse.js";
import { printPath } from "../contract/json/print.js";
import { entriesOf, isObject, type Json, type Key, memberOf, typeOf } from "../contract/json/value.js";
import type { Mismatch } from "../contract/mismatch.js";
import type { Place } from "../contract/place.js";
import { decodeFile } from "../http/charset.js";
import { isJsonType, isXmlType, parseMediaType } from "../http/media-type.js";
import { cookiePairs } from "../http/text.js";
import { headerOf, type Reply } from "../respond/reply.js";
import { bytesOf, contentTypeOf } from "../respond/wire.js";
import { aValueOf } from "../shape/json-diff.js";
import { parseXml, type XmlElement } from "../syntax/xml.js";

/** Fields that are gone, and values whose type has changed. Values may differ, and lists may grow or shrink. */
function shapeChanges(old: Json, now: Json | undefined, path: Key[], at: Place): Mismatch[] {
  if (now === undefined || typeOf(old) !== typeOf(now))
    return [
      { path: printPath(path), expected: undefined, wanted: aValueOf(typeOf(old)), actual: now, at: at.below(path) },
    ];
  if (isObject(old))
    return entriesOf(old).flatMap(([key, item]) => shapeChanges(item, memberOf(now, key), [...path, key], at));
  if (!Array.isArray(old) || !Array.isArray(now) || old.length === 0) return [];
  // An item is fine if it has the shape of the old item in its place, or of any other old item.
  const shapes = old.slice(0, 50);
  return now.flatMap((item, index) => {
    const own = shapeChanges(old[index] ?? (old[0] as Json), item, [...path, index], at);
    return own.length > 0 &&
      old.length !== now.length &&
      shapes.some((shape) => shapeChanges(shape, item, [], at).length === 0)
      ? []
      : own;
  });
}

function xmlPaths({ name, attributes, children }: XmlElement, parent = ""): string[] {
  const path = `${parent}/${name}`;
  return [
    path,
    ...Array.from(attributes.keys(), (key) => `${path}/@${key}`),
    ...children.flatMap((child) => (typeof child === "string" ? [] : xmlPaths(child, path))),
  ];
}

function jsonOf(reply: Reply): Json | undefined {
  if (reply.body?.kind === "json") return reply.body.value;
  const text = reply.body?.kind === "text" ? reply.body.text : decodeFile(bytesOf(reply)).text;
  return reply.body?.isJson || isJsonType(contentTypeOf(reply)) || /^\s*[[{]/.test(text)
    ? unlessMalformed(() => parseJson(text))
    : undefined;
}

/** What a consumer can read in a body that is not JSON, by name. */
function partsOf(reply: Reply): string[] {
  if (reply.body?.kind === "events") return reply.body.events.map(({ event = "message" }) => `events.${event}`);
  const xml = isXmlType(contentTypeOf(reply))
    ? unlessMalformed(() => parseXml(decodeFile(bytesOf(reply)).text))
    : undefined;
  return xml ? xmlPaths(xml.root) : [];
}

const headerNames = ({ headers }: Reply): Map<string, string> =>
  new Map(
    headers
      .filter(({ implied, name }) => !implied && !/^content-type$/i.test(name))
      .map(({ name, value }) => {
        const path = /^set-cookie$/i.test(name) ? `cookies.${cookiePairs(value)[0]?.[0]}` : `headers.${name}`;
        return [path.startsWith("cookies") ? path : path.toLowerCase(), path];
      }),
  );

/** The ways in which a new answer fails a consumer that relies on the old one. */
export function replyChanges(old: Reply, now: Reply, at: Place): Mismatch[] {
  const gone = (path: string): Mismatch => ({
    path,
    expected: undefined,
    wanted: "a value",
    actual: undefined,
    at: path.startsWith("/") ? (now.body?.at ?? at) : at,
  });
  const found: Mismatch[] =
    old.status === now.status ? [] : [{ path: "status", expected: old.status, actual: now.status, at: now.statusAt }];
  const kept = headerNames(now);
  for (const [key, path] of headerNames(old)) if (!kept.has(key)) found.push(gone(path));
  const [oldType, newType] = [old, now].map(
    (reply) => contentTypeOf(reply) && parseMediaType(contentTypeOf(reply) ?? "").type,
  );
  if (old.body && bytesOf(old).length > 0 && bytesOf(now).length === 0) return [...found, gone("body")];
  const [before, after] = [jsonOf(old), jsonOf(now)];
  const wasPromised =
    headerOf(old, "content-type") !== undefined ||
    (old.body !== undefined && bytesOf(old).length > 0 && oldType !== "text/plain");
  if (
    oldType !== newType &&
    (wasPromised || (oldType && before === undefined && after !== undefined && bytesOf(old).length > 0))
  ) {
    found.push({ path: "headers.Content-Type", expected: oldType, actual: newType, at: now.body?.at ?? at });
  }
  if (before !== undefined) return [...found, ...shapeChanges(before, after, [], now.body?.at ?? at)];
  const parts = new Set(partsOf(now));
  return [...found, ...[...new Set(partsOf(old))].filter((path) => !parts.has(path)).map(gone)];
}
