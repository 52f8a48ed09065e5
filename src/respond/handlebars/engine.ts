import { parseJson } from "../../json/parse.js";
import { TemplateError } from "../../languages/template/values.js";
import type { TemplateVar } from "../../model/contract.js";
import { ParseError, tryParse } from "../../util/errors.js";
import type { RenderScope } from "../scope.js";
import { templateContext } from "../template-data.js";
import { renderNodes } from "./evaluate.js";
import { ENCODING_HELPERS } from "./helpers/encoding.js";
import { handlebarsParser } from "./parse.js";
import { HandlebarsRun } from "./rendering.js";
import { requestModel } from "./request-model.js";
import { fromJson, type HandlebarsValue, multiValue, PrintableCollection, unwrap } from "./values.js";

const parseHandlebars = handlebarsParser(ENCODING_HELPERS);

/** Converts one of the template's `vars`. A string that is a JSON object or array also exposes its members. */
function varValue(value: unknown): HandlebarsValue {
  if (Array.isArray(value)) return multiValue(value.map(String));
  const text = String(value);
  const inner = /^[[{]/.test(text) ? unwrap(tryParse(() => fromJson(parseJson(text)))) : undefined;
  return inner instanceof Map || Array.isArray(inner) ? new PrintableCollection(() => text, inner) : text;
}

/** Handlebars as WireMock runs it, with its request model and helpers. */
export const handlebars = {
  /** Throws a ParseError for a bad template or an unknown helper. */
  check(source: string): void {
    if (source.includes("{{")) parseHandlebars(source);
  },

  render(source: string, vars: readonly TemplateVar[], scope: RenderScope): string {
    if (!source.includes("{{")) return source;
    const template = parseHandlebars(source);
    const context = templateContext(scope, vars);
    const self = new Map(vars.map(({ name }) => [name, varValue(context.variables.get(name))]));
    // WireMock's webhooks call the request `originalRequest`.
    for (const name of ["request", "originalRequest"]) self.set(name, requestModel(scope));
    try {
      return renderNodes(template, { self, names: new Map([["@root", self]]) }, new HandlebarsRun(context));
    } catch (error) {
      // A helper was given a bad pattern or path, or a value that is nested deeply enough to overflow the stack.
      throw error instanceof ParseError || error instanceof RangeError ? new TemplateError(error.message) : error;
    }
  },
};
