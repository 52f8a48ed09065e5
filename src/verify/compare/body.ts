import { ParseError, unlessMalformed } from "../../contract/errors.js";
import { parseJson } from "../../contract/json/parse.js";
import { printJson } from "../../contract/json/print.js";
import { isNumber, type Json, mapLeaves } from "../../contract/json/value.js";
import type { Mismatch } from "../../contract/mismatch.js";
import type { SseEvent } from "../../contract/model.js";
import type { Place } from "../../contract/place.js";
import type { Rule } from "../../contract/rule.js";
import { decodeExactly, decodeFile, decodeXml, withoutBom } from "../../http/charset.js";
import { decompress } from "../../http/content-coding.js";
import { parseSse, printSseEvent } from "../../http/event-stream.js";
import { charsetOf, fitsMediaType, isXmlType } from "../../http/media-type.js";
import { headerOf, type Reply, type ReplyBody } from "../../respond/reply.js";
import { bytesOf, contentTypeOf } from "../../respond/wire.js";
import { diffJson, type JsonComparison } from "../../shape/json-diff.js";
import { applyRules } from "../../shape/json-rules.js";
import { diffXml } from "../../shape/xml-diff.js";
import { Holes, hasHoles } from "../../syntax/holes.js";
import { parseXml } from "../../syntax/xml.js";
import type { RestResponse } from "../options.js";
import { linesOf } from "./headers.js";

export interface BodyComparison {
  holes: Holes;
  necessity: boolean;
  rules: readonly Rule[];
  /** Moscow's properties, filled into expected JSON. */
  prepare(expected: Json): Json;
}

const bytesIn = (response: RestResponse): Buffer =>
  Buffer.from(response.bytes.buffer, response.bytes.byteOffset, response.bytes.length);

export function jsonIn(response: RestResponse): Json | undefined {
  const read = (text: string): Json | undefined => unlessMalformed(() => parseJson(withoutBom(text)));
  const value = read(response.body);
  // JSON in UTF-16 needs no charset to say so.
  return value === undefined && response.body.includes("\0") ? read(decodeFile(bytesIn(response)).text) : value;
}

function notJson(response: RestResponse, at: Place): Mismatch {
  let wanted = "JSON";
  try {
    parseJson(withoutBom(response.body));
  } catch (error) {
    if (error instanceof ParseError && /^\s*[[{]/.test(response.body)) wanted = `valid JSON (${error.message})`;
  }
  return { path: "$", expected: undefined, wanted, actual: response.body === "" ? undefined : response.body, at };
}

function compareJson(
  expected: Json,
  actual: Json,
  at: Place,
  { holes, necessity, rules, prepare }: BodyComparison,
): Mismatch[] {
  const placeholder: JsonComparison["placeholder"] = (text, value, typeOnly) => {
    if (!hasHoles(text)) return undefined;
    if (text === Holes.anyValue) return true;
    const hasType = Holes.isNumber(text) ? isNumber(value) : typeof value === "string";
    return hasType && (typeOnly || holes.fit(text, String(value)) !== undefined);
  };
  const shown = (value: Json): Json =>
    mapLeaves(value, (leaf) => (typeof leaf === "string" && hasHoles(leaf) ? holes.show(leaf) : leaf));
  const mismatches = diffJson(prepare(expected), actual, { at, extraKeys: necessity, rules, placeholder });
  return mismatches.map((mismatch) =>
    mismatch.expected === undefined ? mismatch : { ...mismatch, expected: shown(mismatch.expected) },
  );
}

function compareEvents(events: readonly SseEvent[], response: RestResponse, at: Place): Mismatch[] {
  const type = linesOf(response, "content-type")[0];
  const found: Mismatch[] = fitsMediaType("text/event-stream", type ?? "")
    ? []
    : [{ path: "headers.Content-Type", expected: "text/event-stream", actual: type, at }];
  const [expected, actual] = [
    parseSse(events.map(printSseEvent).join(""), "stream"),
    parseSse(withoutBom(response.body), "stream"),
  ];
  for (let index = 0; index < Math.max(expected.length, actual.length); index++) {
    const [wanted, got, path] = [expected[index], actual[index], `events[${index}]`];
    if (!wanted || !got)
      found.push({ path, expected: wanted && printSseEvent(wanted), actual: got && printSseEvent(got), at });
    for (const field of wanted && got ? (["event", "data", "id", "retry"] as const) : []) {
      // An event with no type is a "message". An id or retry that the contract does not give is free.
      const [a, b] =
        field === "event" ? [wanted?.event ?? "message", got?.event ?? "message"] : [wanted?.[field], got?.[field]];
      if (a !== undefined && a !== b)
        found.push({ path: `${path}.${field}`, expected: a, actual: b, at: at.below([index, field]) });
    }
  }
  return found;
}

function compareBytes(expected: Buffer, actual: Buffer, at: Place): Mismatch[] {
  if (expected.equals(actual)) return [];
  let same = 0;
  while (same < expected.length && expected[same] === actual[same]) same++;
  const describe = (bytes: Buffer): string =>
    `${bytes.length} bytes, from byte ${same}: ${bytes.toString("hex", same, same + 8) || "the end"}`;
  return [{ path: "body", expected: describe(expected), actual: describe(actual), at }];
}

function compareText(
  text: string,
  body: ReplyBody,
  isXml: boolean,
  response: RestResponse,
  comparison: BodyComparison,
): Mismatch[] {
  const { holes, rules } = comparison;
  const { at } = body;
  const json =
    body.isJson || rules.length > 0 ? unlessMalformed(() => parseJson(Holes.quoteBare(withoutBom(text)))) : undefined;
  if (json !== undefined && (body.isJson || typeof json === "object")) {
    const actual = jsonIn(response);
    return actual === undefined ? [notJson(response, at)] : compareJson(json, actual, at, comparison);
  }
  if (rules.length > 0) return compareJson(text, response.body, at, comparison);
  const sameText = (expected: string, actual: string): boolean => holes.fit(expected, actual) !== undefined;
  if (sameText(text, response.body) || (body.kind === "text" && body.written === response.body)) return [];
  const charset = charsetOf(linesOf(response, "content-type")[0]);
  const [expected, actual] = isXml
    ? [text, decodeXml(bytesIn(response), charset)].map((xml) => unlessMalformed(() => parseXml(withoutBom(xml))))
    : [];
  if (!expected || !actual) return [{ path: "body", expected: holes.show(text), actual: response.body, at }];
  return diffXml(expected.root, actual.root, { at, sameText }).map((each) => ({
    ...each,
    expected: typeof each.expected === "string" ? holes.show(each.expected) : undefined,
  }));
}

export function compareBody(reply: Reply, response: RestResponse, comparison: BodyComparison): Mismatch[] {
  const { body } = reply;
  if (!body || body.kind === "json") {
    const at = body?.at ?? comparison.rules[0]?.at;
    if (at === undefined) return [];
    // The very same text needs no parsing.
    const isPlain = body && comparison.rules.length === 0 && !hasHoles(response.body);
    if (isPlain && response.body === printJson(comparison.prepare(body.value))) return [];
    const actual = jsonIn(response);
    if (actual === undefined) return [notJson(response, at)];
    return body
      ? compareJson(body.value, actual, at, comparison)
      : applyRules(comparison.rules, null, actual, at).mismatches;
  }
  if (body.kind === "events") return compareEvents(body.events, response, body.at);
  const [ownType, theirType] = [contentTypeOf(reply), linesOf(response, "content-type")[0]];
  const [isXml, charset] = [isXmlType(ownType) || isXmlType(theirType), charsetOf(ownType)];
  if (body.kind === "text" && !body.charset) return compareText(body.text, body, isXml, response, comparison);
  const bytes = decompress(bytesOf(reply), headerOf(reply, "content-encoding"));
  const isSameCharset = (charset ?? "utf-8").toLowerCase() === (charsetOf(theirType) ?? "utf-8").toLowerCase();
  if (comparison.rules.length === 0 && isSameCharset && bytes.equals(response.bytes) && !body.isJson) return [];
  const text =
    body.kind === "text"
      ? body.text
      : isXml
        ? decodeXml(bytes, charset)
        : (decodeExactly(bytes, charset) ?? (body.isJson && bytes.includes(0) ? decodeFile(bytes).text : undefined));
  return text === undefined || text.includes("\0") || text.includes("\ufffd")
    ? compareBytes(bytes, bytesIn(response), body.at)
    : compareText(text, body, isXml, response, comparison);
}
