import { withoutBom } from "../../http/charset.js";
import { printSseEvent } from "../../http/event-stream.js";
import { encodePairs, type Pair } from "../../http/text.js";
import { parseJson } from "../../json/parse.js";
import { printJson, toText } from "../../json/print.js";
import { entriesOf, getMember, isObject, type Json } from "../../json/value.js";
import { parseXml } from "../../languages/xml.js";
import type { Rule } from "../../model/rule.js";
import { buildExpectedBody, parseFormFields } from "../../respond/expected-body.js";
import { type Reply, replyHeader } from "../../respond/reply.js";
import { toArray } from "../../util/collections.js";
import { tryParse } from "../../util/errors.js";

const printEvent = (event: Json): string =>
  printSseEvent({
    event: toText(getMember(event, "event") ?? "message"),
    data: toText(getMember(event, "data") ?? ""),
  });

const formToPairs = (form: Json): Pair[] =>
  entriesOf(isObject(form) ? form : {}).flatMap(([name, texts]) =>
    toArray<Json>(texts).map((text): Pair => [name, toText(text)]),
  );

/** For each kind of body: its name in messages, the root of its paths, and how a value is serialised for a witness. */
export const BODY_KINDS = {
  json: { name: "JSON", root: "json", print: printJson },
  lines: {
    name: "lines of JSON",
    root: "lines",
    print: (lines: Json) => toArray<Json>(lines).map(printJson).join("\n"),
  },
  events: {
    name: "an event stream",
    root: "events",
    print: (all: Json) => toArray<Json>(all).map(printEvent).join(""),
  },
  form: { name: "a form", root: "json", print: (form: Json) => encodePairs(formToPairs(form)) },
  xml: { name: "XML", root: "body", print: toText },
  text: { name: "text", root: "body", print: toText },
  bytes: { name: "a value", root: "body", print: toText },
} as const;

export interface ParsedBody {
  kind: keyof typeof BODY_KINDS;
  example: Json | undefined;
}

/**
 * Detects a form, JSON lines, JSON or XML in a text body. The verifier compares such a body as a string, but consumers
 * parse it.
 */
function detectStructure(text: string, type: string | undefined): ParsedBody | undefined {
  const form = parseFormFields(() => Buffer.from(text), type);
  if (form) return { kind: "form", example: form };
  if (/^[^;]*(?:ndjson|jsonl)/i.test(type ?? ""))
    return {
      kind: "lines",
      example: text
        .trim()
        .split(/\s*\n\s*/)
        .map((line) => parseJson(line)),
    };
  if (type !== undefined) return undefined;
  if (/^\s*[[{]/.test(text)) return { kind: "json", example: parseJson(text) };
  return /^\s*<(?!!doctype html|html)/i.test(text) && parseXml(text) ? { kind: "xml", example: text } : undefined;
}

/** The body of a reply as consumers would parse it, or undefined if there is none. */
export function parseReplyBody(reply: Reply, rules: readonly Rule[]): ParsedBody | undefined {
  const found = buildExpectedBody(reply, rules);
  if (!found) return undefined;
  const { kind } = found;
  if (kind === "bytes") return { kind, example: `${found.bytes.length} bytes` };
  if ("example" in found) return { kind, example: found.example };
  if (kind === "xml" || rules.length > 0) return { kind, example: found.text };
  if (found.text === "") return undefined;
  const type = replyHeader(reply, "content-type");
  return tryParse(() => detectStructure(withoutBom(found.text), type)) ?? { kind, example: found.text };
}
