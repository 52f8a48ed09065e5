// Reads and writes the values of a response that may be either a plain string or a template.

import type { Place } from "../../json/place.js";
import { objectFrom, RespeltNumber } from "../../json/value.js";
import type { RequestField } from "../../model/condition.js";
import type { TemplateDefinition, TemplateEngine, TextDefinition } from "../../model/definition.js";
import type { TemplateVar, Templating, TextValue } from "../../model/response-part.js";
import { EMPTY, isLongForm, isSet, membersWithPlaces, refuse, trim } from "./read-values.js";
import {
  choice,
  type FormatSchema,
  fields,
  forEachName,
  map,
  ofTypes,
  ref,
  SCALAR,
  scalar,
  string,
} from "./schema-builders.js";

const EXTRACTORS: Record<string, RequestField> = {
  json_path: "jsonPath",
  xpath: "xpath",
  header: "header",
  queries: "query",
  query: "query",
  cookie: "cookie",
  form: "form",
};

const ENGINES: TemplateEngine[] = ["freemarker", "handlebars"];

export const CHARSET_SCHEMA = string("The charset of the body. The default is UTF-8.");

export const TEXT_DEFS: Record<string, FormatSchema> = {
  text: ofTypes(
    `${SCALAR} object`,
    "A text, or a template.",
    fields({
      text: scalar("A text."),
      raw: string("A text that is not trimmed."),
      template: ref("template", "A FreeMarker template over the request."),
      charset: CHARSET_SCHEMA,
    }),
  ),
  template: ofTypes(
    "string object",
    "A FreeMarker template.",
    fields(
      {
        with: string("The template."),
        engine: choice(ENGINES, "Its language. The default is freemarker."),
        vars: map(
          ofTypes(
            `${SCALAR} object`,
            "A constant, or a part of the request.",
            fields(forEachName(Object.keys(EXTRACTORS).join(" "), () => string("What to take from the request."))),
          ),
          "The template's own variables.",
        ),
      },
      ["with"],
    ),
  ),
};

export const literalText = (written: string, at: Place): TextValue => ({
  kind: "literal",
  text: trim(written),
  written,
  at,
});

export function readTemplate(template: TemplateDefinition, at: Place): TextValue & { kind: "template" } {
  if (!isLongForm(template)) return { kind: "template", source: trim(template), engine: "freemarker", vars: EMPTY, at };
  const vars = membersWithPlaces(template.vars, at.child("vars")).map(([name, value, place]): TemplateVar => {
    if (!isLongForm(value)) return { name, constant: trim(RespeltNumber.textOf(value)), at: place };
    const [key, selector] =
      membersWithPlaces(value, place)[0] ??
      refuse(place, 'Expected a text, or an extractor such as { "json_path": "$.id" }.');
    return { name, field: EXTRACTORS[key] as RequestField, selector, at: place };
  });
  const engine = template.engine ?? "freemarker";
  // Moco trims its FreeMarker templates, while WireMock keeps a Handlebars template as it is.
  const source = engine === "freemarker" ? trim(template.with ?? "") : (template.with ?? "");
  return { kind: "template", source, engine, vars, at: at.child("with") };
}

export function readText(text: TextDefinition, at: Place): TextValue {
  if (!isLongForm(text)) return literalText(RespeltNumber.textOf(text), at);
  if (isSet(text.template)) return readTemplate(text.template, at.child("template"));
  if (isSet(text.raw)) return { kind: "literal", text: text.raw, written: text.raw, at: at.child("raw") };
  return isSet(text.text)
    ? literalText(RespeltNumber.textOf(text.text), at.child("text"))
    : refuse(at, 'Expected a text, or { "template": "…" }.');
}

export function writeTemplate(source: string, { engine, vars }: Templating): TemplateDefinition {
  const named = engine === "freemarker" ? undefined : engine;
  if (vars.length === 0) return named ? { with: source, engine } : source;
  const keyOf = (field: string): string => Object.keys(EXTRACTORS).find((key) => EXTRACTORS[key] === field) as string;
  return {
    with: source,
    engine: named,
    vars: objectFrom(
      vars.map((each) => [each.name, "constant" in each ? each.constant : { [keyOf(each.field)]: each.selector }]),
    ),
  };
}

export function writeText(text: TextValue): TextDefinition {
  if (text.kind === "template") return { template: writeTemplate(text.source, text) };
  return text.text === trim(text.text) ? text.written : { raw: text.text };
}
