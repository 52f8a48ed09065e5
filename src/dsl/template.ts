import { untrimmedText } from "../formats/literal.js";
import type { TemplateDefinition, TextDefinition } from "../model/definition.js";
import { UsageError } from "../util/errors.js";
import { type Body, createBody } from "./answer.js";
import { Field } from "./matcher.js";

/** A FreeMarker template over the request. Use it as a text body, or wherever a response takes a string. */
export interface Template extends Body {
  readonly template: TemplateDefinition;
}

export type TemplateVars = Record<string, string | Field>;

export function buildTemplate(source: string, vars: TemplateVars | undefined): TemplateDefinition {
  const entries = Object.entries(vars ?? {}).map(([name, value]) => {
    if (value instanceof Field && !value.extractor)
      throw new UsageError(`The template's "${name}" must be a text, jsonPath, xpath, header, query, cookie or form.`);
    return [name, value instanceof Field ? value.extractor : value];
  });
  return entries.length > 0 ? { with: source, vars: Object.fromEntries(entries) } : source;
}

export function template(source: string, vars?: TemplateVars): Template {
  const written = buildTemplate(source, vars);
  return { ...createBody({ text: { template: written } }), template: written };
}

export const toTextDefinition = (value: string | Template): TextDefinition =>
  typeof value === "object" ? { template: value.template } : untrimmedText(String(value));
