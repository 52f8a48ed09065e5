import { listOf } from "../../contract/collections.js";
import type {
  BodyDefinition,
  RecordingDefinition,
  ResponseDefinition,
  TemplateDefinition,
  TextDefinition,
} from "../../contract/definition.js";
import { objectFrom } from "../../contract/json/value.js";
import type { Body, Forward, Part, Recording, TemplateVar, Text } from "../../contract/model.js";
import { EXTRACTORS } from "./read-body.js";
import { trim } from "./reading.js";
import type { NameFile } from "./write-request.js";

function writeTemplate(source: string, vars: readonly TemplateVar[]): TemplateDefinition {
  if (vars.length === 0) return source;
  const keyOf = (field: string): string => Object.keys(EXTRACTORS).find((key) => EXTRACTORS[key] === field) as string;
  return {
    with: source,
    vars: objectFrom(
      vars.map((each) => [each.name, "constant" in each ? each.constant : { [keyOf(each.field)]: each.selector }]),
    ),
  };
}

export function writeText(text: Text): TextDefinition {
  if (text.kind === "template") return { template: writeTemplate(text.source, text.vars) };
  return text.text === trim(text.text) ? text.written : { raw: text.text };
}

export function writeBody({ content, charset }: Body, nameFile: NameFile): BodyDefinition {
  const labelled = charset ? { charset } : {};
  if (content.kind === "text") return { text: writeText(content.text), ...labelled };
  if (content.kind === "json") return { json: content.value, ...labelled };
  if (content.kind === "jsonTemplate") return { json_template: content.value, ...labelled };
  if (content.kind === "bytes") return { base64: content.bytes.toString("base64") };
  if (content.kind !== "file") return {};
  const { name, folders, templateVars } = content;
  if (name.kind === "template") return { file: { name: writeText(name), ...labelled } };
  const written = nameFile({ name: name.text, folders, at: name.at });
  if (templateVars) return { file: { template: writeTemplate(written, templateVars), ...labelled } };
  return { file: charset ? { name: written, charset } : written };
}

function writeForward({ target, saved }: Forward, nameFile: NameFile): ResponseDefinition["proxy"] {
  const where = "url" in target ? { url: writeText(target.url) } : target;
  return saved ? { ...where, [saved.mode]: { file: nameFile(saved.file), status: [...saved.outages] } } : where;
}

const writeRecording = ({ group, identifier, tape }: Recording, nameFile: NameFile): RecordingDefinition => ({
  group: group || undefined,
  identifier: identifier && writeText(identifier),
  tape: tape && nameFile(tape),
});

function writePart(part: Part, nameFile: NameFile): ResponseDefinition {
  const inner = (parts: Part[]): ResponseDefinition => writeResponse(parts, nameFile);
  switch (part.kind) {
    case "body":
      return writeBody(part, nameFile);
    case "status":
      return { status: part.status };
    case "header":
      return { headers: objectFrom([[part.name, writeText(part.value)]]) };
    case "cookie": {
      const { maxAgeMs, ...attributes } = part.attributes;
      const value = writeText(part.value);
      const isPlain = typeof value === "string" && Object.values(part.attributes).every((each) => each === undefined);
      const spelt = typeof value === "object" && value.template ? value : { value };
      return { cookies: objectFrom([[part.name, isPlain ? value : { ...spelt, ...attributes, maxAge: maxAgeMs }]]) };
    }
    case "latency":
      return { latency: part.ms };
    case "version":
      return { version: writeText(part.version) };
    case "attachment":
      return { attachment: { filename: part.filename } };
    case "cors": {
      const { origin, methods, headers, exposed, credentials, maxAgeMs } = part.cors;
      const copy = (words: readonly string[] | undefined): string[] | undefined => words && [...words];
      return {
        cors: {
          allowOrigin: origin,
          allowMethods: copy(methods),
          allowHeaders: copy(headers),
          exposeHeaders: copy(exposed),
          allowCredentials: credentials,
          maxAge: maxAgeMs,
        },
      };
    }
    case "sse": {
      const delay = part.delayMs || undefined;
      if ("folders" in part.events) return { sse: { file: nameFile(part.events), delay } };
      return {
        sse: {
          events: part.events.map(({ delayMs, retry, ...event }) => ({
            ...event,
            retry: retry && Number(retry),
            delay: delayMs,
          })),
          delay,
        },
      };
    }
    case "proxy":
      return { proxy: writeForward(part.forward, nameFile) };
    case "limit":
      return {
        limit: {
          interval: part.intervalMs,
          allowed: inner(part.allowed),
          limited: part.limited && inner(part.limited),
        },
      };
    case "record":
      return { record: writeRecording(part.recording, nameFile) };
    case "replay":
      return {
        replay: { ...writeRecording(part.recording, nameFile), modifier: part.modifier && inner(part.modifier) },
      };
    default:
      return { [part.kind === "oneOf" ? "one_of" : part.kind]: part.items.map(inner) };
  }
}

/** Later parts win, but headers and cookies add up. A Content-Type replaces an earlier one. */
export function mergeResponses(responses: readonly ResponseDefinition[]): ResponseDefinition {
  const merged: ResponseDefinition = {};
  for (const { headers, cookies, ...rest } of responses) {
    Object.assign(merged, rest);
    if (cookies) merged.cookies = { ...merged.cookies, ...cookies };
    for (const [name, value] of Object.entries(headers ?? {})) {
      const earlier = Object.keys(merged.headers ?? {}).find((each) => each.toLowerCase() === name.toLowerCase());
      const addsUp = earlier !== undefined && !/^content-type$/i.test(name);
      merged.headers = {
        ...merged.headers,
        [earlier ?? name]: addsUp ? [...listOf(merged.headers?.[earlier]), ...listOf(value)] : value,
      };
    }
  }
  return merged;
}

const WRITING_ORDER = ["status", "version", "header", "cookie"];

export function writeResponse(parts: readonly Part[], nameFile: NameFile): ResponseDefinition {
  const attachment = parts.find((part) => part.kind === "attachment");
  const rank = ({ kind }: Part): number =>
    WRITING_ORDER.includes(kind) ? WRITING_ORDER.indexOf(kind) : WRITING_ORDER.length;
  const write = (part: Part): ResponseDefinition =>
    attachment && part.kind === "body" && parts.indexOf(part) > parts.indexOf(attachment)
      ? { attachment: { filename: attachment.filename, ...writeBody(part, nameFile) } }
      : writePart(part, nameFile);
  return mergeResponses(parts.toSorted((a, b) => rank(a) - rank(b)).map(write));
}
