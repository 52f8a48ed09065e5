import { type Locator, SourceText, type Span } from "./place.js";
import { prettyJson } from "./print.js";
import { type Json, type JsonKey, keysOf, objectAt, valueAt } from "./value.js";

// Edits one value in the text of a JSON file, and leaves its comments and layout as they are. jsonc-parser's edits are not
// used, because they reformat the lines that they touch and drop the comments beside a member that is removed.

/** Sets the value at a path, or removes it if `value` is undefined. A path that does not exist yet adds a member. */
export interface JsonEdit {
  path: readonly JsonKey[];
  value: Json | undefined;
}

/** A parsed text, and the way to write a member in its syntax. */
export interface EditableText {
  text: string;
  data: Json;
  locate: Locator;
  printMember(key: JsonKey, value: Json, indent: string): string;
}

/** Finds a comma that follows, across white space and the comments of JSON and YAML. */
const NEXT_COMMA = /(?:\s|\/\/.*|#.*|\/\*(?:[^*]|\*(?!\/))*\*\/)*,/y;

export const splice = (text: string, start: number, end: number, inserted = ""): string =>
  text.slice(0, start) + inserted + text.slice(end);

export const lineStart = (text: string, offset: number): number => text.lastIndexOf("\n", offset - 1) + 1;
export const lineEnd = (text: string, offset: number): number => offset + text.slice(offset).search(/\r?\n|$/);
export const lineBreakOf = (text: string): string => (text.includes("\r\n") ? "\r\n" : "\n");
const indentAt = (text: string, offset: number): string =>
  /^[ \t]*/.exec(text.slice(lineStart(text, offset)))?.[0] ?? "";
export const startsLine = (text: string, offset: number): boolean =>
  text.slice(lineStart(text, offset), offset).trim() === "";

/** Where each member of an object or array is written, from the start of its key to the end of its value. */
export function memberSpans(
  { text, data, locate }: EditableText,
  path: readonly JsonKey[],
): (Span & { key: JsonKey })[] {
  const container = valueAt(data, path);
  const keys: JsonKey[] = Array.isArray(container) ? [...container.keys()] : keysOf(objectAt(container));
  return keys.map((key) => {
    const { start } = locate([...path, key], "key");
    return { key, start, end: start + text.slice(start, locate([...path, key], "value").end).trimEnd().length };
  });
}

function commaAfter(text: string, offset: number): number | undefined {
  NEXT_COMMA.lastIndex = offset;
  return NEXT_COMMA.test(text) ? NEXT_COMMA.lastIndex - 1 : undefined;
}

function removeMemberText(text: string, { start, end }: Span, previous: Span | undefined): string {
  const own = commaAfter(text, end);
  const rest = own === undefined ? text : splice(text, own, own + 1);
  const after = rest.slice(end, lineEnd(rest, end));
  let removed = splice(rest, start, end + after.length - after.trimStart().length);
  if (startsLine(rest, start) && after.trim() === "")
    removed = splice(rest, lineStart(rest, start), rest.indexOf("\n", end) + 1);
  else if (own === undefined && !startsLine(rest, start))
    removed = splice(rest, rest.slice(0, start).trimEnd().length, end);
  // The last member has no comma of its own, so the one before it goes.
  const earlier = own === undefined && previous ? commaAfter(removed, previous.end) : undefined;
  return earlier === undefined ? removed : splice(removed, earlier, earlier + 1);
}

function addMemberText(
  document: EditableText,
  container: Span,
  last: Span | undefined,
  key: JsonKey,
  value: Json,
): string {
  const { text, printMember } = document;
  const indent = indentAt(text, (last ?? container).start);
  const member = printMember(key, value, indent);
  if (!last)
    return splice(text, container.start + 1, container.start + 1, typeof key === "string" ? ` ${member} ` : member);
  const end = lineEnd(text, last.end);
  const isInOpenComment = /\/\*(?!.*\*\/)/.test(text.slice(last.end, end));
  if (!startsLine(text, last.start) || end >= container.end || isInOpenComment)
    return splice(text, last.end, last.end, `, ${member}`);
  const hasTrailingComma = commaAfter(text, last.end) !== undefined;
  const added = splice(text, end, end, `${lineBreakOf(text)}${indent}${member}${hasTrailingComma ? "," : ""}`);
  return hasTrailingComma ? added : splice(added, last.end, last.end, ",");
}

/** Adds or removes a member of an object or array that is written in brackets. */
export function editMembers(document: EditableText, { path, value }: JsonEdit): string {
  const parent = path.slice(0, -1);
  const key = path.at(-1) ?? "";
  const members = memberSpans(document, parent);
  if (value !== undefined) return addMemberText(document, document.locate(parent, "value"), members.at(-1), key, value);
  const index = members.findIndex((member) => member.key === key);
  return removeMemberText(document.text, members[index] as Span, members[index - 1]);
}

export function editJsonText(text: string, data: Json, edit: JsonEdit): string {
  const { locate } = new SourceText("", text);
  const print = (value: Json, indent: string): string =>
    prettyJson(value, indent, true).replaceAll("\n", lineBreakOf(text));
  if (edit.value !== undefined && valueAt(data, edit.path) !== undefined) {
    const { start, end } = locate(edit.path, "value");
    return splice(text, start, end, print(edit.value, indentAt(text, start)));
  }
  const printMember: EditableText["printMember"] = (key, value, indent) =>
    (typeof key === "string" ? `${JSON.stringify(key)}: ` : "") + print(value, indent);
  return editMembers({ text, data, locate, printMember }, edit);
}
