import { ContractLoadError } from "../util/errors.js";
import type { Position } from "./place.js";

export type Paint = (color: "red" | "green" | "yellow" | "dim" | "bold", text: string) => string;
export const noPaint: Paint = (_, text) => text;

const SHOWN_COLUMNS = 100;
const WIDE = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60]/g;
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069\ufffe\uffff\p{Cs}]/gu;

export const unicodeEscape = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;

/** Escapes control characters, so that a file or a provider cannot control the terminal or start a new line. */
export const printable = (text: string): string => text.replace(UNSAFE, unicodeEscape);

const visible = (text: string): string => printable(text.replaceAll("\t", " "));
const widthOf = (text: string): number => text.length + (text.match(WIDE)?.length ?? 0);

/** Draws a place in a file for any report: `file:line:column`, the line itself, and carets with a label. */
export function drawSnippet(position: Position, label: string, paint: Paint = noPaint): string {
  const { file, line, column, lineText, length } = position;
  if (lineText === "") return `  --> ${printable(file)}:${line}\n      ${label}`;
  const start = column - 1;
  const from = start > SHOWN_COLUMNS ? start - SHOWN_COLUMNS / 2 : 0;
  const to = start + SHOWN_COLUMNS;
  const before = `${from > 0 ? "…" : ""}${visible(lineText.slice(from, start))}`;
  const rest = `${visible(lineText.slice(start, to))}${to < lineText.length ? "…" : ""}`;
  const carets = "^".repeat(Math.max(1, widthOf(visible(lineText.slice(start, Math.min(start + length, to))))));
  const number = String(line).padStart(2);
  const gutter = " ".repeat(number.length);
  return [
    `${gutter}${paint("dim", "-->")} ${printable(file)}:${line}:${column}`,
    paint("dim", `${gutter} |`),
    `${paint("dim", `${number} |`)} ${before}${rest}`,
    `${paint("dim", `${gutter} |`)} ${" ".repeat(widthOf(before))}${paint("red", `${carets} ${label}`.trimEnd())}`,
  ].join("\n");
}

export const loadError = (position: Position, message: string): ContractLoadError =>
  new ContractLoadError(`${printable(message)}\n${drawSnippet(position, "")}`, position);

/** If there are errors, throws one that has all their messages and the position of the first. */
export function throwAll(errors: readonly ContractLoadError[]): void {
  const messages = new Set(errors.map(({ message }) => message));
  const [first] = errors;
  if (first) throw messages.size > 1 ? new ContractLoadError([...messages].join("\n\n"), first) : first;
}
