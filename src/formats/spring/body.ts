import { isXmlType } from "../../http/media-type.js";
import { decodePairs, encodePairs, type Pair, toWire } from "../../http/text.js";
import { parseJson } from "../../json/parse.js";
import { toText } from "../../json/print.js";
import { isObject, type Json } from "../../json/value.js";
import { parseXml } from "../../languages/xml.js";
import { isContentTypeKey } from "../../model/message.js";
import { tryParse } from "../../util/errors.js";
import type { YamlSection } from "./section.js";

export const BODY_KEYS = ["headers", "cookies", "body", "bodyFromFile", "bodyFromFileAsBytes", "matchers"] as const;

export type MessageSection = YamlSection<(typeof BODY_KEYS)[number]>;

export type SpringBody =
  | { kind: "json"; value: Json }
  | { kind: "text" | "xml"; text: string }
  | { kind: "form"; text: string; pairs: Pair[] }
  | { kind: "bytes"; base64: string };

export const contentTypeOf = (side: MessageSection): string | undefined =>
  side.fields("headers").find(([name]) => isContentTypeKey(name))?.[1][0];

/** Spring chooses the kind of body by the Content-Type, or by its content if there is none. */
function textBody(text: string, type: string | undefined): SpringBody {
  if (/urlencoded/i.test(type ?? "")) return { kind: "form", text, pairs: decodePairs(toWire(text.trim())) };
  const value = /json/i.test(type ?? "json") && /^\s*[[{]/.test(text) ? tryParse(() => parseJson(text)) : undefined;
  if (value !== undefined) return { kind: "json", value };
  const isXml = (type === undefined || isXmlType(type)) && tryParse(() => parseXml(text)) !== undefined;
  return { kind: isXml ? "xml" : "text", text };
}

export function readBody(side: MessageSection): SpringBody | undefined {
  const type = contentTypeOf(side);
  const bytes = side.sibling("bodyFromFileAsBytes")?.bytes;
  if (bytes) return { kind: "bytes", base64: Buffer.from(bytes).toString("base64") };
  // Spring reads a body file line by line, which normalises line breaks and drops the last one.
  const body = side.sibling("bodyFromFile")?.text.replace(/\r\n?/g, "\n").replace(/\n$/, "") ?? side.value("body");
  if (body === undefined) return undefined;
  if (isObject(body) && /urlencoded/i.test(type ?? "")) {
    const pairs = side.pairs("body");
    return { kind: "form", text: encodePairs(pairs), pairs };
  }
  return isObject(body) || Array.isArray(body) ? { kind: "json", value: body } : textBody(toText(body), type);
}
