import { parseJson } from "../../json/parse.js";
import { TemplateError } from "../../languages/template/values.js";
import type { TemplateVar } from "../../model/contract.js";
import { ParseError, tryParse } from "../../util/errors.js";
import type { Scope } from "../scope.js";
import { templateContext } from "../template-data.js";
import { renderBody } from "./evaluate.js";
import { parseTemplate } from "./parse.js";
import { Rendering } from "./rendering.js";
import { requestModel } from "./request-model.js";
import { fromJson, oneOrMany, Shown, unwrapped, type Value } from "./values.js";

/** A var is a text or a list of texts. One that holds a JSON object or list has its members too. */
function varValue(value: unknown): Value {
  if (Array.isArray(value)) return oneOrMany(value.map(String));
  const text = String(value);
  const inner = /^[[{]/.test(text) ? unwrapped(tryParse(() => fromJson(parseJson(text)))) : undefined;
  return inner instanceof Map || Array.isArray(inner) ? new Shown(() => text, inner) : text;
}

/** Handlebars as WireMock runs it, with its request model and helpers. */
export const handlebars = {
  /** Throws a ParseError for a bad template or an unknown helper. */
  check(source: string): void {
    if (source.includes("{{")) parseTemplate(source);
  },

  render(source: string, vars: readonly TemplateVar[], scope: Scope): string {
    if (!source.includes("{{")) return source;
    const template = parseTemplate(source);
    const context = templateContext(scope, vars);
    const self = new Map(vars.map(({ name }) => [name, varValue(context.variables.get(name))]));
    // A webhook of WireMock has the second name for it.
    for (const name of ["request", "originalRequest"]) self.set(name, requestModel(scope));
    try {
      return renderBody(template, { self, names: new Map([["@root", self]]) }, new Rendering(context));
    } catch (error) {
      // A helper got a bad pattern or path, or a value that a loop nested beyond the stack.
      throw error instanceof ParseError || error instanceof RangeError ? new TemplateError(error.message) : error;
    }
  },
};
