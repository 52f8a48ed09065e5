import { isUtf8 } from "node:buffer";
import { parseJson } from "../../json/parse.js";
import { NUMBER_TEXT, parseNumber } from "../../json/value.js";
import { isDefinite, parseJsonPath, singleKey } from "../../languages/json-path/parse.js";
import { quoteRegex } from "../../languages/regex/quote.js";
import { readFileRef } from "../../load/files.js";
import type { RequestField, ValueCondition } from "../../model/condition.js";
import type { Variables } from "../../model/variables.js";
import { jsonPathSelects } from "../../solver/json-path-set.js";
import { scalarsIn } from "../../solver/schema-keywords.js";
import {
  all,
  any,
  count,
  EVERYTHING,
  exactly,
  NOTHING,
  not,
  ofType,
  textIn,
  type ValueSet,
} from "../../solver/sets.js";
import { javaPattern, jsPattern, type StringLanguage } from "../../solver/strings/language.js";
import { tryParse } from "../../util/errors.js";
import { type MultiValuedPart, type SingleValuedPart, withPart, withSome } from "./request-sets.js";
import { passingStrings, valueTestSet } from "./string-sets.js";

/** Gives the requests in which a field has a value that passes the condition's test. */
type FieldSet = (condition: ValueCondition, variables: Variables) => ValueSet;

const singleSet =
  (part: SingleValuedPart): FieldSet =>
  (condition, variables) =>
    withPart(part, valueTestSet(condition, variables, part === "uri" || part === "target" ? "uri" : "field"));

const listedSet =
  (part: MultiValuedPart): FieldSet =>
  (condition, variables) =>
    withSome(
      part,
      part === "header" ? condition.name.toLowerCase() : condition.name,
      valueTestSet(condition, variables, "field"),
    );

export const bytesSet = (bytes: Buffer): ValueSet => withPart("bytes", exactly(bytes.toString("base64")));

const bodyTextSet: FieldSet = (condition, variables) => {
  const { operator, operand } = condition;
  const file = operator === "eq" && typeof operand !== "string" ? readFileRef(operand) : undefined;
  if (file && !isUtf8(file)) return bytesSet(file);
  const set = valueTestSet(condition, variables, "body");
  const text = set.kind === "equal" ? String(set.value) : "";
  const json = /^\s*[[{]/.test(text) ? tryParse(() => parseJson(text)) : undefined;
  return all([withPart("text", set), json === undefined ? EVERYTHING : withPart("json", exactly(json))]);
};

const xpathSet: FieldSet = (condition, variables) =>
  all([withPart("xml", EVERYTHING), listedSet("xpath")(condition, variables)]);

function scalarsWithText(texts: string | StringLanguage): ValueSet {
  if (typeof texts !== "string") return scalarsIn(texts, true);
  if (texts === "true" || texts === "false") return any([exactly(texts), exactly(texts === "true")]);
  if (!NUMBER_TEXT.test(texts)) return exactly(texts);
  return any([exactly(texts), all([exactly(parseNumber(texts)), scalarsIn(javaPattern(quoteRegex(texts)), true)])]);
}

const jsonPathSet: FieldSet = (condition, variables) => {
  const { steps, aggregate } = parseJsonPath(condition.name);
  // The solver cannot model filters or functions, so such a path's values are a separate part of the request.
  if (aggregate || !jsonPathSelects(steps, EVERYTHING))
    return all([withPart("json", EVERYTHING), listedSet("jsonPath")(condition, variables)]);
  const selected = (set: ValueSet, prefix = steps): ValueSet =>
    withPart("json", jsonPathSelects(prefix, set) ?? NOTHING);
  if (condition.operator === "exist") {
    const open = steps.findIndex((step) => singleKey(step) === undefined);
    return open < 0 ? selected(not(ofType("null"))) : selected(EVERYTHING, steps.slice(0, open));
  }
  const orAmongItems = (set: ValueSet): ValueSet => (isDefinite(steps) ? any([set, count(set, 1)]) : set);
  // An array or object is compared by its text as Java prints it, which is modelled as a separate part too.
  const printed = all([valueTestSet(condition, variables, "field"), textIn(jsPattern(/^[[{]/u))]);
  return any([
    selected(orAmongItems(scalarsWithText(passingStrings(condition, variables, "field")))),
    all([
      selected(orAmongItems(any([ofType("object"), ofType("array")]))),
      withSome("javaText", condition.name, printed),
    ]),
  ]);
};

export const FIELD_SETS: Record<RequestField, FieldSet> = {
  uri: singleSet("uri"),
  target: singleSet("target"),
  method: singleSet("method"),
  version: singleSet("version"),
  text: bodyTextSet,
  query: listedSet("query"),
  header: listedSet("header"),
  cookie: listedSet("cookie"),
  form: listedSet("form"),
  jsonPath: jsonPathSet,
  xpath: xpathSet,
};
