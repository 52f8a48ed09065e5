// The keys that give a body, whether of a response, an attachment, an event's call or a WebSocket message.

import { isKnownCharset } from "../../../http/charset.js";
import type { Place } from "../../../json/place.js";
import { printJson } from "../../../json/print.js";
import { asJson } from "../../../json/value.js";
import type { BodyDefinition, FileDefinition, ResponseDefinition, TextDefinition } from "../../../model/definition.js";
import type { BodyContent, BodyPart, BodyTransform, ResponsePart, TextValue } from "../../../model/response-part.js";
import { omitKey } from "../../losses.js";
import type { FileNamer, KeyDowngradeContext, ResponseKeys } from "../key-table.js";
import { KeyTable } from "../key-table.js";
import type { ReadSettings } from "../read-values.js";
import { DSL_ONLY, isLongForm, isSet, readBase64, refuse, trim } from "../read-values.js";
import { anyJson, fields, object, ofTypes, ref, string } from "../schema-builders.js";
import { CHARSET_SCHEMA, literalText, readTemplate, readText, TEXT_DEFS, writeTemplate, writeText } from "../text.js";

export type DslBodyDefinition = BodyDefinition & { [DSL_ONLY]?: { content?: BodyContent; transform?: BodyTransform } };

function fileContent(file: FileDefinition, at: Place, { folders }: ReadSettings): BodyContent {
  if (!isLongForm(file)) return { kind: "file", name: literalText(file, at), folders };
  if (isSet(file.name)) return { kind: "file", name: readText(file.name, at.child("name")), folders };
  if (!isSet(file.template)) return refuse(at, 'A file needs "name" or "template".');
  const { source, engine, vars, at: place } = readTemplate(file.template, at.child("template"));
  // As in WireMock, a Handlebars file's name is a template too.
  const isTemplate = engine === "handlebars" && source.includes("{{");
  const name: TextValue = isTemplate
    ? { kind: "template", source, engine, vars, at: place }
    : literalText(source, place);
  return { kind: "file", name, folders, templating: { engine, vars } };
}

function buildBody(content: BodyContent, at: Place, definition: DslBodyDefinition, ownCharset?: string): BodyPart[] {
  const charset = ownCharset ?? definition.charset ?? undefined;
  const isKnown = charset !== undefined && isKnownCharset(charset);
  // Moco ignores an unknown charset on a file. On inline text, ignoring it would send the wrong bytes.
  if (charset !== undefined && !isKnown && content.kind !== "file") refuse(at, `Unknown charset "${charset}".`);
  const transform = definition[DSL_ONLY]?.transform;
  return [{ kind: "body", content, charset: isKnown ? charset : undefined, transform, at }];
}

export function readFunctionBody(definition: DslBodyDefinition, at: Place): BodyPart[] {
  const content = definition[DSL_ONLY]?.content;
  return content ? buildBody(content, at, definition) : [];
}

const ownCharsetOf = (value: TextDefinition | FileDefinition): string | undefined =>
  isLongForm(value) ? value.charset : undefined;

const readFileBody: ResponseKeys["file"]["read"] = (file, at, { definition, settings }) =>
  buildBody(fileContent(file, at, settings), at, definition, ownCharsetOf(file));

function writeFileBody({ content, charset }: BodyPart, nameFile: FileNamer): FileDefinition | undefined {
  if (content.kind !== "file") return undefined;
  const { name, folders, templating } = content;
  if (name.kind === "template")
    return templating
      ? { template: writeTemplate(name.source, templating), charset }
      : { name: writeText(name), charset };
  const written = nameFile({ name: name.text, folders, at: name.at });
  if (templating) return { template: writeTemplate(written, templating), charset };
  return charset ? { name: written, charset } : written;
}

function downgradeJsonTemplate(value: unknown, { lose }: KeyDowngradeContext<ResponseDefinition>): ResponseDefinition {
  lose("json_template (it became a text template, which does not escape values or keep their types)");
  const template = printJson(asJson(value)).replace(/\$\{.*?\}/g, (expression) =>
    expression.replace(/\\(["\\])/g, "$1"),
  );
  return { text: { template }, headers: { "Content-Type": "application/json; charset=utf-8" } };
}

/** A response with two of these keys loads, and fails only when it is served, as in Moco. */
export const contentKeys: Pick<ResponseKeys, keyof BodyDefinition> = {
  text: {
    schema: ref("text", "A text body. It is trimmed, unless written as { raw }."),
    defs: TEXT_DEFS,
    read: (text, at, { definition }) =>
      buildBody({ kind: "text", text: readText(text, at) }, at, definition, ownCharsetOf(text)),
    write: (part) => (part.kind === "body" && part.content.kind === "text" ? writeText(part.content.text) : undefined),
    downgrade(text, { lose }) {
      if (!isLongForm(text) || text.raw === undefined) return { text };
      lose("space at the ends of a text");
      return { text: text.raw };
    },
  },
  file: {
    schema: ref("file", "A body that is read from a file on every request."),
    defs: {
      file: ofTypes(
        "string object",
        "A file name.",
        fields({
          name: ref("text", "The name, which may be a template."),
          template: ref("template", "The name of a file whose content is a template."),
          charset: CHARSET_SCHEMA,
        }),
      ),
    },
    read: readFileBody,
    write: (part, { nameFile }) => (part.kind === "body" ? writeFileBody(part, nameFile) : undefined),
  },
  path_resource: { schema: ref("file", "The same as file."), read: readFileBody },
  base64: {
    schema: string("A binary body."),
    read: (text, at, { definition }) => buildBody({ kind: "bytes", bytes: readBase64(text, at) }, at, definition),
    write: (part) =>
      part.kind === "body" && part.content.kind === "bytes" ? part.content.bytes.toString("base64") : undefined,
    downgrade: (_, { lose }) => omitKey(lose, "an inline binary body"),
  },
  json: {
    schema: anyJson("A JSON body, sent as it is written."),
    read: (value, at, { definition }) => buildBody({ kind: "json", value: asJson(value) }, at, definition),
    write: (part) =>
      part.kind === "body" && part.content.kind === "json" ? (part.content.value ?? "null") : undefined,
  },
  json_template: {
    schema: anyJson("A JSON body whose strings are templates."),
    read: (value, at, { definition }) => buildBody({ kind: "jsonTemplate", value: asJson(value) }, at, definition),
    write: (part) =>
      part.kind === "body" && part.content.kind === "jsonTemplate" ? (part.content.value ?? undefined) : undefined,
    downgrade: downgradeJsonTemplate,
  },
  charset: {
    schema: CHARSET_SCHEMA,
    // The body keys above read the charset themselves.
    read: () => [],
    write: (part) =>
      part.kind === "body" && !["file", "bytes"].includes(part.content.kind) ? part.charset : undefined,
    downgrade: (_, { lose }) => omitKey(lose, "a charset on inline text"),
  },
};

export const BODY = new KeyTable<ResponseDefinition, ResponsePart>(contentKeys, readFunctionBody);

export const readBodies = (definition: DslBodyDefinition, at: Place, settings: ReadSettings): BodyPart[] =>
  BODY.read(definition, at, settings).filter((part) => part.kind === "body");

export const writeBody = (body: BodyPart, nameFile: FileNamer): BodyDefinition =>
  BODY.write(body, { nameFile, nested: () => ({}) });

export const attachment: ResponseKeys["attachment"] = {
  schema: object("A download.", { filename: string("The name to save it under."), ...BODY.schemas }, ["filename"]),
  read: (value, at, { settings }) => [
    { kind: "attachment", filename: trim(value.filename ?? ""), at: at.child("filename") },
    ...readBodies(value, at, settings),
  ],
  write: (part) => (part.kind === "attachment" ? { filename: part.filename } : undefined),
};
