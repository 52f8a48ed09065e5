import { decodeExactly, decodeFile, decodeXml, withoutBom } from "../http/charset.js";
import { decompress } from "../http/content-coding.js";
import { parseSse, printSseEvent } from "../http/event-stream.js";
import { charsetOf, isJsonType, isXmlType } from "../http/media-type.js";
import { readMultipart } from "../http/multipart.js";
import { decodePairs, type Pair } from "../http/text.js";
import { parseJson } from "../json/parse.js";
import type { Place } from "../json/place.js";
import { type Json, objectFrom } from "../json/value.js";
import { ResponsePlaceholders } from "../languages/placeholders.js";
import type { Rule } from "../model/rule.js";
import { eventsToJson } from "../shape/events.js";
import { isXpath } from "../shape/xml/rules.js";
import { groupValues } from "../util/collections.js";
import { tryParse } from "../util/errors.js";
import { type Reply, type ReplyBody, replyBytes, replyContentType, replyHeader } from "./reply.js";

/** A contract's body, parsed for comparison. If the contract has rules but no body, the example is undefined. */
export type ExpectedBody = { at: Place } & (
  | { kind: "json"; example: Json | undefined }
  | { kind: "events"; example: Json[] }
  | { kind: "xml"; text: string | undefined }
  | { kind: "text"; text: string }
  | { kind: "form"; example: Json }
  | { kind: "bytes"; bytes: Buffer }
);

/** Parses a form into an object with an array of strings for each field. Returns undefined for other content types. */
export function parseFormFields(bytes: () => Buffer, type = ""): Json | undefined {
  let pairs: Pair[];
  if (/^multipart\/form-data/i.test(type))
    pairs = readMultipart(bytes(), type).map((part) => [part.name, part.bytes.toString()]);
  else if (/^application\/x-www-form-urlencoded/i.test(type))
    pairs = decodePairs(bytes().toString("latin1"), charsetOf(type));
  else return undefined;
  return objectFrom(groupValues(pairs));
}

function decodeBodyText(
  body: ReplyBody,
  bytes: () => Buffer,
  charset: string | undefined,
  isXml: boolean,
): string | undefined {
  if (body.kind === "text") return body.text;
  if (isXml) return decodeXml(bytes(), charset);
  const text = decodeExactly(bytes(), charset);
  return body.isJson && bytes().includes(0) ? (text ?? decodeFile(bytes()).text) : text;
}

/** Decides how a body is compared, and parses it for that. `actualType` is the Content-Type that the provider sent. */
export function buildExpectedBody(reply: Reply, rules: readonly Rule[], actualType?: string): ExpectedBody | undefined {
  const { body } = reply;
  const hasXpaths = rules.some(({ path }) => isXpath(path));
  const at = body?.at ?? rules[0]?.at;
  if (at === undefined) return undefined;
  if (!body) return hasXpaths ? { kind: "xml", text: undefined, at } : { kind: "json", example: undefined, at };
  if (body.kind === "json") return { kind: "json", example: body.value, at };
  if (body.kind === "events")
    return { kind: "events", example: eventsToJson(parseSse(body.events.map(printSseEvent).join(""), "stream")), at };
  const expectedType = replyContentType(reply);
  const isXml = hasXpaths || (rules.length === 0 && (isXmlType(expectedType) || isXmlType(actualType)));
  let read: Buffer | undefined;
  const bytes = (): Buffer => {
    read ??= decompress(replyBytes(reply), replyHeader(reply, "content-encoding"));
    return read;
  };
  const form = rules.some(({ path }) => path !== "$") ? parseFormFields(bytes, expectedType) : undefined;
  if (form) return { kind: "form", example: form, at };
  const text = decodeBodyText(body, bytes, charsetOf(expectedType), isXml);
  const isInline = body.kind === "text" && !body.charset;
  if (text === undefined || (!isInline && /[\0\ufffd]/.test(text))) return { kind: "bytes", bytes: bytes(), at };
  const isJson = body.isJson || isJsonType(expectedType);
  const mayBeJson = isJson || isJsonType(actualType) || rules.length > 0;
  const example = mayBeJson
    ? tryParse(() => parseJson(ResponsePlaceholders.quoteNumbers(withoutBom(text))))
    : undefined;
  const isContainer = /^\s*[[{]/.test(withoutBom(text));
  if (example !== undefined && (isJson || isContainer)) return { kind: "json", example, at };
  return { kind: isXml ? "xml" : "text", text, at };
}
