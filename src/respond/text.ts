import { isJsonType, isXmlType } from "../http/media-type.js";
import { encodeComponent } from "../http/text.js";
import { compileTemplate } from "../languages/template/template.js";
import { escapeXml } from "../languages/xml.js";
import { inspectSelector } from "../match/fields.js";
import type { TemplateEngine } from "../model/definition.js";
import type { ProblemCollector } from "../model/problem-collector.js";
import type { TemplateVar, TextValue } from "../model/response-part.js";
import type { ValueEscaper, VariableFiller } from "../model/variables.js";
import { handlebars } from "./handlebars.js";
import type { RenderScope } from "./scope.js";
import { templateContext } from "./template-data.js";

/** Drops the `:{port}` of a default port, as a server that builds its own URLs does. */
export function withoutDefaultPort(text: string, { defaultPort }: Pick<RenderScope, "defaultPort">): string {
  return defaultPort === undefined ? text : text.replaceAll("{host}:{port}", `{host}${defaultPort}`);
}

interface Engine {
  /** Throws a ParseError for a bad template. */
  check(source: string): unknown;
  render(source: string, vars: readonly TemplateVar[], scope: RenderScope): string;
}

export const ENGINES: Record<TemplateEngine, Engine> = {
  freemarker: {
    check: compileTemplate,
    render: (source, vars, scope) => compileTemplate(source).render(templateContext(scope, vars)),
  },
  handlebars,
};

export const fillText = (
  text: string,
  scope: RenderScope,
  place?: "body" | "field",
  escapeValue?: ValueEscaper,
): string => scope.variables.fill(withoutDefaultPort(text, scope), scope.lookup, place, escapeValue);

export function renderText(
  text: TextValue,
  scope: RenderScope,
  place?: "body" | "field",
  escapeValue?: ValueEscaper,
): string {
  if (text.kind === "template") return ENGINES[text.engine].render(text.source, text.vars, scope);
  return fillText(text.text, scope, place, escapeValue);
}

/** Escapes a variable's value as one path segment or query value, unless it is the host or starts the URL. */
export const escapeInUrl: ValueEscaper = (value, before) =>
  /^(?:\w+:\/\/[^/]*)?$/.test(before) ? value : value.replace(/[^\ufdd0-\ufdd3]+/g, encodeComponent);

/** Chooses how variable values are escaped in a text body: by its Content-Type, or else by how the text starts. */
export function escapeForBody(contentType: string | undefined, text: string): ValueEscaper | undefined {
  if (contentType === undefined ? /^\s*</.test(text) : isXmlType(contentType) || /html/i.test(contentType))
    return escapeXml;
  if (contentType === undefined ? /^\s*(\{\s*"|\[\s*["{])/.test(text) : isJsonType(contentType))
    return (value) => JSON.stringify(value).slice(1, -1);
  return /x-www-form-urlencoded/i.test(contentType ?? "") ? (value) => escapeInUrl(value, "?") : undefined;
}

export function fillTextVariables(
  text: TextValue,
  filler: VariableFiller,
  place?: "body",
  escapeValue?: ValueEscaper,
): TextValue {
  if (text.kind === "template") return text;
  return {
    ...text,
    text: filler.text(text.text, place, escapeValue),
    written: filler.text(text.written, place, escapeValue),
  };
}

export function inspectVars(vars: readonly TemplateVar[], inspection: ProblemCollector): void {
  for (const each of vars) if ("field" in each) inspectSelector(each.field, each.selector, each.at, inspection);
}

export function inspectText(text: TextValue | undefined, inspection: ProblemCollector): void {
  if (text?.kind !== "template") return;
  inspection.tryCompile("template", text.at, () => ENGINES[text.engine].check(text.source));
  inspectVars(text.vars, inspection);
}
