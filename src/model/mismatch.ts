import type { Place, Position } from "../json/place.js";
import { printJson } from "../json/print.js";
import { drawSnippet, noPaint, type Paint, printable, unicodeEscape } from "../json/snippet.js";
import { type Json, toPlain } from "../json/value.js";
import { MocozError } from "../util/errors.js";
import { type MismatchPath, printMismatchPath } from "./mismatch-path.js";

/** One difference between a contract and a request or response. An absent value is undefined. */
export interface Mismatch {
  path: MismatchPath;
  expected?: Json;
  actual?: Json;
  /** Describes what was expected, where that is not one value: "an integer". */
  wanted?: string;
  /** Describes what was received, where showing the value would not help. */
  got?: string;
  /** Set if this mismatch stands for several places with the same fault, such as all the items of an array. */
  count?: number;
  at: Place;
}

/** Something about a response that its contract allows, but that the user should know. */
export interface ResponseWarning {
  path: MismatchPath;
  message: string;
  at: Place;
}

export const describeWarning = ({ path, message }: ResponseWarning): string =>
  printable(`${printMismatchPath(path)}: ${message}`);

/** An error or a doubt about the contracts themselves, found without a provider. */
export interface ContractProblem {
  severity: "error" | "warning" | "note";
  message: string;
  position: Position;
}

const LONGEST_SHOWN = 200;

function showValue(value: Json | undefined, from = 0): string {
  if (value === undefined) return "nothing";
  const text = printJson(value);
  return `${from > 0 ? "…" : ""}${text.slice(from, from + LONGEST_SHOWN)}${text.length > from + LONGEST_SHOWN ? "…" : ""}`;
}

/** Returns the offset from which to show two long strings, so that their first difference is visible. */
function firstDifference({ expected, actual }: Mismatch): number {
  if (typeof expected !== "string" || typeof actual !== "string") return 0;
  const a = printJson(expected);
  const b = printJson(actual);
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  return same > LONGEST_SHOWN * 0.75 && same < a.length ? same - LONGEST_SHOWN / 4 : 0;
}

const normalizeLookAlikes = (text: string): string => text.normalize("NFKC").replace(/\p{Cf}/gu, "");

export function describeMismatch(mismatch: Mismatch): string {
  const from = firstDifference(mismatch);
  const { path, wanted, expected, actual, got, count } = mismatch;
  // If both sides are descriptions, the example is added, because neither shows it.
  const example = got !== undefined && wanted !== undefined && expected !== undefined ? ` ${showValue(expected)}` : "";
  const alike = count === undefined ? "" : ` (the first of ${count} with this fault)`;
  const values = `expected ${wanted ?? showValue(expected, from)}${example}, got ${got ?? showValue(actual, from)}${alike}`;
  // Without escapes, strings that differ only in a no-break space or a combining accent would look the same.
  const lookAlike =
    typeof expected === "string" &&
    typeof actual === "string" &&
    normalizeLookAlikes(expected) === normalizeLookAlikes(actual);
  return printable(`${printMismatchPath(path)}: ${lookAlike ? values.replace(/[^ -~…]/g, unicodeEscape) : values}`);
}

export const drawMismatch = (mismatch: Mismatch, paint: Paint = noPaint): string =>
  drawSnippet(mismatch.at.position(), describeMismatch(mismatch), paint);

export const drawProblem = ({ severity, message, position }: ContractProblem, paint: Paint = noPaint): string =>
  `${paint(severity === "error" ? "red" : "yellow", severity)}: ${printable(message)}\n${drawSnippet(position, "", paint)}`;

export interface MismatchReport {
  path: string;
  expected: unknown;
  actual: unknown;
  message: string;
  file: string;
  line: number;
}

export function toMismatchReport(mismatch: Mismatch): MismatchReport {
  const { file, line } = mismatch.at.position();
  const plain = (value: Json | undefined): unknown => (value === undefined ? undefined : toPlain(value, true));
  const expected = mismatch.expected === undefined ? mismatch.wanted : plain(mismatch.expected);
  const path = printMismatchPath(mismatch.path);
  return { path, expected, actual: plain(mismatch.actual), message: describeMismatch(mismatch), file, line };
}

/** The provider's response is not what the contract says. `expected` and `actual` map each path to its value. */
export class ContractMismatchError extends MocozError {
  override name = "ContractMismatchError";
  readonly mismatches: MismatchReport[];
  readonly expected: Record<string, unknown>;
  readonly actual: Record<string, unknown>;
  readonly showDiff = true;

  constructor(message: string, mismatches: MismatchReport[]) {
    super(message);
    this.mismatches = mismatches;
    this.expected = Object.fromEntries(mismatches.map(({ path, expected }) => [path, expected]));
    this.actual = Object.fromEntries(mismatches.map(({ path, actual }) => [path, actual]));
  }
}
