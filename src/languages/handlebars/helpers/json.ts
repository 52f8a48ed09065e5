import { parseJson } from "../../../json/parse.js";
import { printJson, printPath } from "../../../json/print.js";
import {
  entriesOf,
  isNumber,
  isObject,
  type Json,
  type JsonKey,
  objectFrom,
  parseNumber,
} from "../../../json/value.js";
import { tryParse } from "../../../util/errors.js";
import { parseJsonPath } from "../../json-path/parse.js";
import { evaluateJsonPath, selectSteps } from "../../json-path/select.js";
import type { HandlebarsHelper, HelperCall } from "../helper-call.js";
import { fromJson, type HandlebarsValue, isMissing, PrintableCollection } from "../values.js";

/** Prints JSON as Java's Jackson does: compact, or in its pretty layout if `indent` is given. */
function printLikeJackson(json: Json, indent?: string): string {
  if (isNumber(json)) return String(json);
  if (!isObject(json) && !Array.isArray(json)) return JSON.stringify(json);
  const space = indent === undefined ? "" : " ";
  if (Array.isArray(json)) {
    const items = json.map((item) => space + printLikeJackson(item, indent));
    return `[${items.join(",")}${space}]`;
  }
  const inner = indent === undefined ? undefined : `${indent}  `;
  const start = inner === undefined ? "" : `\n${inner}`;
  const members = entriesOf(json).map(
    ([key, item]) => `${start}${JSON.stringify(key)}${space}:${space}${printLikeJackson(item, inner)}`,
  );
  return `{${members.join(",")}${members.length > 0 ? start.slice(0, -2) : space}}`;
}

/** Converts a value to JSON. A string is parsed, and gives undefined if it is not JSON. */
function toDocument({ run }: HelperCall, value: HandlebarsValue): Json | undefined {
  if (typeof value !== "string") return isMissing(value) ? undefined : run.toJson(value);
  if (!run.json.has(value))
    run.json.set(
      value,
      tryParse(() => parseJson(run.text(value))),
    );
  return run.json.get(value);
}

const inputDocument = (call: HelperCall, index: number): Json | undefined =>
  toDocument(call, call.block ? call.block.body() : call.args[index]);

function jsonPath(call: HelperCall): HandlebarsValue {
  const [source] = call.args;
  const document = toDocument(call, source);
  if (document === undefined && /^\s*[[{]/.test(call.text(0)))
    return call.errorText(`${call.text(0)} is not valid JSON`);
  const found = document === undefined ? undefined : evaluateJsonPath(parseJsonPath(call.text(1)), document);
  if (found === undefined || found === null) return call.options.get("default") ?? "";
  if (isNumber(found)) return parseNumber(printJson(found));
  if (typeof found !== "object") return found;
  const compact = call.run.countText(printJson(found));
  if (Array.isArray(found)) return new PrintableCollection(() => compact, found.map(fromJson));
  const members = new Map(entriesOf(found).map(([key, item]) => [key, fromJson(item)]));
  return new PrintableCollection(() => printLikeJackson(found, ""), members);
}

function merge(base: Json | undefined, over: Json, dropsNulls: boolean): Json {
  if (!isObject(base) || !isObject(over)) return over;
  const members = new Map(entriesOf(base));
  for (const [key, item] of entriesOf(over)) {
    if (item === null && dropsNulls) members.delete(key);
    else members.set(key, merge(members.get(key), item, dropsNulls));
  }
  return objectFrom([...members]);
}

/** A copy in which each value that a JSONPath selects is changed, or left out where `change` gives undefined. */
function editAtPath(document: Json, jsonPath: string, change: (value: Json) => Json | undefined): Json {
  const selected = new Set(selectSteps(parseJsonPath(jsonPath).steps, document).map(({ path }) => printPath(path)));
  const copy = (value: Json, path: JsonKey[]): Json[] => {
    if (selected.has(printPath(path))) return [change(value)].filter((changed) => changed !== undefined);
    if (Array.isArray(value)) return [value.flatMap((item, index) => copy(item, [...path, index]))];
    if (!isObject(value)) return [value];
    const members = entriesOf(value).flatMap(([key, item]) =>
      copy(item, [...path, key]).map((to) => [key, to] as const),
    );
    return [objectFrom(members)];
  };
  return copy(document, [])[0] ?? null;
}

/** Builds a helper that parses its first argument as JSON, edits it, and prints the result. */
const editingHelper =
  (edit: (call: HelperCall, document: Json) => Json | undefined): HandlebarsHelper =>
  (call) => {
    const document = toDocument(call, call.text(0) && call.args[0]);
    const result = document === undefined ? undefined : edit(call, document);
    return result === undefined ? call.errorText(`${call.name} was given invalid JSON`) : printLikeJackson(result);
  };

function addToList(call: HelperCall, document: Json): Json | undefined {
  const item = inputDocument(call, 1);
  if (item === undefined) return undefined;
  const added = call.flag("flatten") && Array.isArray(item) ? item : [item];
  const most = call.integer(call.options.get("maxItems") ?? Number.MAX_SAFE_INTEGER);
  return editAtPath(document, call.option("jsonPath") ?? "$", (list) => {
    if (!Array.isArray(list)) return call.fail("expected a list");
    return [...list, ...added].slice(Math.max(0, list.length + added.length - most));
  });
}

export const JSON_HELPERS: Record<string, HandlebarsHelper> = {
  jsonPath,
  parseJson(call) {
    const text = call.input().trim();
    const document = text === "" ? {} : toDocument(call, text);
    if (document === undefined) return call.errorText(`${text} is not valid JSON`);
    return call.assign(call.args[call.block ? 0 : 1], fromJson(document));
  },
  toJson: ({ args: [value], run }) => (isMissing(value) ? "" : printLikeJackson(run.toJson(value), "")),
  formatJson(call) {
    const document = inputDocument(call, 0);
    if (document === undefined) return call.errorText("formatJson was given invalid JSON");
    return call.run.countText(printLikeJackson(document, call.option("format") === "compact" ? undefined : ""));
  },
  jsonMerge: editingHelper((call, document) => {
    const over = inputDocument(call, 1);
    return over === undefined ? undefined : merge(document, over, call.flag("removeNulls"));
  }),
  jsonRemove: editingHelper((call, document) => editAtPath(document, call.text(1), () => undefined)),
  jsonArrayAdd: editingHelper(addToList),
};
