import type { BodyDefinition, FileDefinition, TemplateDefinition, TextDefinition } from "../../contract/definition.js";
import type { Json } from "../../contract/json/value.js";
import type { Body, Content, Field, TemplateVar, Text, Transform } from "../../contract/model.js";
import type { Place } from "../../contract/place.js";
import { isKnownCharset } from "../../http/charset.js";
import {
  IN_CODE,
  isLongForm,
  isSet,
  membersOf,
  NOTHING,
  readBase64,
  refuse,
  type Surroundings,
  trim,
} from "./reading.js";

export type BodyInCode = BodyDefinition & { [IN_CODE]?: { content?: Content; transform?: Transform } };

export const EXTRACTORS: Record<string, Field> = {
  json_path: "jsonPath",
  xpath: "xpath",
  header: "header",
  queries: "query",
  query: "query",
  cookie: "cookie",
  form: "form",
};

export const literal = (written: string, at: Place): Text => ({ kind: "literal", text: trim(written), written, at });

export function readTemplate(template: TemplateDefinition, at: Place): Text & { kind: "template" } {
  if (!isLongForm(template)) return { kind: "template", source: trim(template), vars: NOTHING, at };
  const vars = membersOf(template.vars, at.child("vars")).map(([name, value, place]): TemplateVar => {
    if (!isLongForm(value)) return { name, constant: trim(String(value)), at: place };
    const [key, selector] =
      membersOf(value, place)[0] ?? refuse(place, 'Expected a text, or an extractor such as { "json_path": "$.id" }.');
    return { name, field: EXTRACTORS[key] as Field, selector, at: place };
  });
  return { kind: "template", source: trim(template.with ?? ""), vars, at: at.child("with") };
}

export function readText(text: TextDefinition, at: Place): Text {
  if (!isLongForm(text)) return literal(String(text), at);
  if (isSet(text.template)) return readTemplate(text.template, at.child("template"));
  if (isSet(text.raw)) return { kind: "literal", text: text.raw, written: text.raw, at: at.child("raw") };
  return isSet(text.text)
    ? literal(String(text.text), at.child("text"))
    : refuse(at, 'Expected a text, or { "template": "…" }.');
}

function fileContent(file: FileDefinition, at: Place, { folders }: Surroundings): Content {
  if (!isLongForm(file)) return { kind: "file", name: literal(file, at), folders };
  if (isSet(file.name)) return { kind: "file", name: readText(file.name, at.child("name")), folders };
  if (!isSet(file.template)) return refuse(at, 'A file needs "name" or "template".');
  const { source, vars, at: place } = readTemplate(file.template, at.child("template"));
  return { kind: "file", name: literal(source, place), folders, templateVars: vars };
}

type BodyKey = Exclude<keyof BodyDefinition, "charset">;

const CONTENTS: {
  [K in BodyKey]-?: (value: NonNullable<BodyDefinition[K]>, at: Place, around: Surroundings) => Content;
} = {
  text: (text, at) => ({ kind: "text", text: readText(text, at) }),
  file: fileContent,
  path_resource: fileContent,
  base64: (text, at) => ({ kind: "bytes", bytes: readBase64(text, at) }),
  json: (value) => ({ kind: "json", value: value as Json }),
  json_template: (value) => ({ kind: "jsonTemplate", value: value as Json }),
};

export const BODY_KEYS = Object.keys(CONTENTS) as BodyKey[];

/** Each body that is written. More than one is an error only when they are served, as in Moco. */
export function readBodies(definition: BodyInCode, at: Place, around: Surroundings): Body[] {
  const bodies: Body[] = [];
  const { content: computed, transform } = definition[IN_CODE] ?? {};
  const add = (content: Content, place: Place, own?: string): void => {
    const charset = own ?? definition.charset ?? undefined;
    const isKnown = charset !== undefined && isKnownCharset(charset);
    // Moco ignores a file's unknown charset. On inline text it would be a wrong answer.
    if (charset !== undefined && !isKnown && content.kind !== "file") refuse(place, `Unknown charset "${charset}".`);
    bodies.push({ kind: "body", content, charset: isKnown ? charset : undefined, transform, at: place });
  };
  for (const key of BODY_KEYS) {
    const value = definition[key];
    if (!isSet(value)) continue;
    const place = at.child(key);
    const charset = key.startsWith("json") ? undefined : (value as { charset?: string }).charset;
    add(CONTENTS[key](value as never, place, around), place, charset);
  }
  if (computed) add(computed, at);
  return bodies;
}
