import {
  type EditableText,
  editMembers,
  type JsonEdit,
  lineBreakOf,
  lineEnd,
  lineStart,
  memberSpans,
  splice,
  startsLine,
} from "../../json/edit.js";
import type { Span } from "../../json/place.js";
import { printJson } from "../../json/print.js";
import { printable } from "../../json/snippet.js";
import { entriesOf, isObject, type Json, type JsonKey, valueAt } from "../../json/value.js";
import { parseYaml } from "./parse.js";

// Edits one value in the text of a YAML file. The library finds the places, but does not write the file, because it would
// reformat all of it.

const PLAIN = /^(?!(true|false|null|yes|no|on|off|y|n)$)[a-z]([\w ./-]*\w)?$/i;

/** Prints a value on one line. `quote` is the first character of the value that it replaces. */
function printValue(value: Json, quote = ""): string {
  if (Array.isArray(value)) return `[${value.map((item) => printValue(item)).join(", ")}]`;
  if (isObject(value)) {
    const members = entriesOf(value).map(([key, item]) => printMember(key, item));
    return members.length > 0 ? `{ ${members.join(", ")} }` : "{}";
  }
  if (typeof value !== "string" || quote === '"') return printJson(value);
  if (quote === "'" && printable(value) === value) return `'${value.replaceAll("'", "''")}'`;
  return PLAIN.test(value) ? value : printJson(value);
}

const printMember = (key: JsonKey, value: Json): string =>
  (typeof key === "string" ? `${printValue(key)}: ` : "") + printValue(value);

const isBlock = ({ text, data, locate }: EditableText, path: readonly JsonKey[]): boolean => {
  const value = valueAt(data, path);
  return (Array.isArray(value) || isObject(value)) && !"[{".includes(text[locate(path, "value").start] ?? "");
};

/** Replaces a block scalar, which starts with `|` or `>`. The comment on its first line and its indent stay. */
function printBlockScalar(old: string, value: Json): string {
  const [, comment = "", lineBreak = "", indent = ""] = /^\S+(.*)(?:(\r?\n)(?:\s*\n)?( *))?/.exec(old) ?? [];
  const lines = typeof value === "string" ? value.replace(/\n$/, "").split("\n") : [];
  const isPlain =
    /^\S/.test(lines[0] ?? "") && /\S$/.test(lines.at(-1) ?? "") && lines.every((line) => printable(line) === line);
  if (!isPlain || indent === "") return printValue(value) + comment;
  const header = (lines.length > 1 ? "|" : old.charAt(0)) + (String(value).endsWith("\n") ? "" : "-");
  return [header + comment, ...lines.map((line) => line && indent + line)].join(lineBreak);
}

function replaceYamlValue(document: EditableText, path: readonly JsonKey[], value: Json): string {
  const { text, locate } = document;
  const span = locate(path, "value");
  const end = span.start + text.slice(span.start, span.end).trimEnd().length;
  if (/[|>]/.test(text.charAt(span.start)))
    return splice(text, span.start, end, printBlockScalar(text.slice(span.start, end), value));
  // A block starts on a line of its own, whereas the new value follows its key.
  const start =
    isBlock(document, path) && typeof path.at(-1) === "string"
      ? text.indexOf(":", locate(path, "key").end) + 1
      : span.start;
  return splice(text, start, end, (text[start - 1] === ":" ? " " : "") + printValue(value, text[span.start]));
}

function editBlock(document: EditableText, { path, value }: JsonEdit): string {
  const { text, locate } = document;
  const parent = path.slice(0, -1);
  const key = path.at(-1) ?? "";
  const members = memberSpans(document, parent);
  if (value !== undefined) {
    const { start } = locate(parent, "value");
    const end = lineEnd(text, members.at(-1)?.end ?? start);
    const line =
      " ".repeat(start - lineStart(text, start)) + (typeof key === "number" ? "- " : "") + printMember(key, value);
    return splice(text, end, end, lineBreakOf(text) + line);
  }
  if (members.length === 1) return replaceYamlValue(document, parent, typeof key === "number" ? [] : {});
  const index = members.findIndex((member) => member.key === key);
  const { start, end } = members[index] as Span;
  // The first key of an array's item shares its line with the dash, which must stay.
  if (typeof key === "string" && !startsLine(text, start)) return splice(text, start, members[index + 1]?.start ?? end);
  return splice(text, lineStart(text, start) - lineBreakOf(text).length, lineEnd(text, end));
}

export function editYamlText(text: string, edit: JsonEdit): string {
  const document = { text, printMember, ...parseYaml(text) };
  if (edit.value !== undefined && valueAt(document.data, edit.path) !== undefined)
    return replaceYamlValue(document, edit.path, edit.value);
  return isBlock(document, edit.path.slice(0, -1)) ? editBlock(document, edit) : editMembers(document, edit);
}
