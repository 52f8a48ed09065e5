import { parseJson } from "../../json/parse.js";
import { printJson } from "../../json/print.js";
import { type Json, mapLeaves } from "../../json/value.js";
import type { TextDefinition } from "../../model/definition.js";
import { tryParse } from "../../util/errors.js";

// Spring exports `fromRequest()` as WireMock's Handlebars, plus its own helpers `jsonpath` and `escapejsonbody`.

const EXPRESSION = /\{\{\{?\s*((?:request\.|jsonpath\s|jsonPath\s|escapejsonbody).*?)\s*\}\}\}?/g;

export const isTemplate = (text: string): boolean => text.search(EXPRESSION) >= 0;

const toWireMockExpression = (expression: string): string =>
  expression
    .replace(/^escapejsonbody$/, "request.body")
    .replace(/^jsonpath\s+this\b/, "jsonPath request.body")
    .replace(/^(request\.\S+)\.(\d+)$/, "$1.[$2]");

const toWireMockTemplate = (text: string): string =>
  text.replace(EXPRESSION, (_, expression: string) => `{{{${toWireMockExpression(expression)}}}}`);

const handlebars = (source: string): TextDefinition => ({ template: { with: source, engine: "handlebars" } });

export const textTemplate = (text: string): TextDefinition => handlebars(toWireMockTemplate(text));

/** A string that is a single `jsonPath` expression keeps the selected value's type. Any other stays a JSON string. */
function jsonPiece(text: string): string {
  const whole = /^\{\{\{(jsonPath .*?)\}\}\}$/.exec(toWireMockTemplate(text))?.[1];
  if (whole !== undefined && !whole.includes("{{")) return `{{{toJson (${whole})}}}`;
  return `{{#assign 'text'}}${toWireMockTemplate(text)}{{/assign}}{{{toJson text}}}`;
}

export function jsonTemplate(value: Json): TextDefinition {
  const pieces: string[] = [];
  // Each template is replaced by a private-use character and an index, so that printing does not escape its quotes.
  const marked = mapLeaves(value, (leaf) =>
    typeof leaf === "string" && isTemplate(leaf) ? `\uf8ff${pieces.push(leaf) - 1}` : leaf,
  );
  const printed = printJson(marked).replaceAll("{{", "{\\u007b");
  // The space keeps a closing brace of the JSON from joining those of the template.
  return handlebars(
    printed.replace(/"\uf8ff(\d+)"/g, (_, index: string) => `${jsonPiece(pieces[Number(index)] ?? "")} `),
  );
}

/** Parses a text as JSON after quoting the `{{…}}` expressions that stand outside strings. */
export function jsonWithTemplates(text: string): Json | undefined {
  const quoted = text.replace(/"(?:[^"\\]|\\.)*"|\{\{\{.*?\}\}\}|\{\{.*?\}\}/g, (token) =>
    token.startsWith('"') ? token : printJson(token),
  );
  return /^\s*(\[|\{(?!\{))/.test(text) ? tryParse(() => parseJson(quoted)) : undefined;
}
