import type { Pair } from "../http/text.js";
import { printJson } from "../json/print.js";
import { noPaint, type Paint, printable } from "../json/snippet.js";
import { entriesOf, isObject, type Json, type JsonObject } from "../json/value.js";
import type { Contract } from "../model/contract.js";
import {
  ContractMismatchError,
  describeWarning,
  drawMismatch,
  type Mismatch,
  type ResponseWarning,
  toMismatchReport,
} from "../model/mismatch.js";
import type { ChangeKind } from "../requests/vary/request-change.js";
import { type MocozError, NotVerifiedError } from "../util/errors.js";

/** How the request that shows a fault differs from its contract's example. */
export interface VariationReport {
  kind: ChangeKind;
  /** Such as "$.note is absent". */
  changes: string[];
  /** The places of the rules that allow or forbid the changes, as `file:line`. */
  rules: string[];
  /** The status and the start of the body, or why no response came. */
  answer: string;
  /** Other requests that showed the same fault. */
  alsoWhen: string[];
}

/** The lines of a report about a varied request. A rule is not named again if a mismatch points at it. */
export function describeVariation({
  variation,
  mismatches,
}: Pick<ContractResult, "variation"> & { mismatches: readonly Mismatch[] }): Pair[] {
  if (!variation) return [];
  const { rules, answer, alsoWhen } = variation;
  const unnamed = rules.filter((rule) => !mismatches.some(({ at }) => String(at) === rule));
  const lines: Pair[] = [
    ["answer", answer],
    ["rule", unnamed.join(", ")],
    ["also when", alsoWhen.join("; ")],
  ];
  return lines.filter(([, text]) => text !== "");
}

export interface ContractResult {
  contract: Contract;
  status: "passed" | "failed" | "skipped";
  ms: number;
  /** Why the contract was skipped or could not be compared. For a passed contract, it says what was not checked. */
  reason?: string;
  mismatches: Mismatch[];
  warnings?: ResponseWarning[];
  /** The keys of `verify` that would allow the response's generated values, order and extra keys. */
  suggestion?: JsonObject;
  /** The cause of a failure that is not a mismatch, such as a timeout. */
  error?: MocozError;
  /** `request` is a short form such as `GET /orders/42`, and `replay` is the whole request as a curl command. */
  request?: string;
  replay?: string;
  variables: ReadonlyMap<string, Json>;
  /** Set for a fault that `--vary` found. */
  variation?: VariationReport;
}

const MAX_DRAWN = 50;
export const STATUS_MARKS = { passed: ["green", "✓"], failed: ["red", "✗"], skipped: ["yellow", "-"] } as const;

function drawTitle({ contract, status, reason, mismatches, request }: ContractResult, paint: Paint): string {
  const [color, mark] = STATUS_MARKS[status];
  const sent = request && request !== contract.description ? `  ${paint("dim", request)}` : "";
  const title = `${paint(color, mark)} ${printable(contract.description)}${sent}`;
  if (reason === undefined) return title;
  const place = status === "failed" && mismatches.length === 0 ? ` (${printable(String(contract.at))})` : "";
  return `${title}${status === "skipped" ? "  skipped" : ""}: ${printable(reason)}${place}`;
}

const printRule = (rule: Json): string =>
  Array.isArray(rule) ? `[${rule.map(printJson).join(", ")}]` : printJson(rule);

/** Prints the members of a JSON object, with one line for each rule. */
function drawMembers(members: JsonObject, indent: string): string {
  const lines = entriesOf(members).map(([key, value]) => {
    const isNested = key === "match" && isObject(value);
    const text = isNested ? `{\n${drawMembers(value, `${indent}  `)}\n${indent}}` : printRule(value);
    return `${indent}${printable(JSON.stringify(key))}: ${isNested ? text : printable(text)}`;
  });
  return lines.join(",\n");
}

/** Formats one result for people. The terminal and the test runners show the same text. */
export function drawResult(result: ContractResult, paint: Paint = noPaint): string {
  const { mismatches, warnings = [], suggestion, replay } = result;
  const lines = [drawTitle(result, paint), ...mismatches.slice(0, MAX_DRAWN).map((each) => drawMismatch(each, paint))];
  if (mismatches.length > MAX_DRAWN)
    lines.push(`  and ${mismatches.length - MAX_DRAWN} more differences, which --reporter json lists`);
  for (const warning of warnings)
    lines.push(
      `  ${paint("yellow", "warning:")} ${describeWarning(warning)} ${paint("dim", `(${printable(String(warning.at))})`)}`,
    );
  if (suggestion)
    lines.push(`  ${paint("dim", 'if this answer is right, put in "verify":')}`, drawMembers(suggestion, "    "));
  for (const [label, text] of describeVariation(result))
    lines.push(`  ${paint("dim", `${label}:`)} ${printable(text)}`);
  if (replay && mismatches.length > 0) lines.push(`  ${paint("dim", "replay:")} ${replay}`);
  return lines.join("\n");
}

/** Returns the error that an assertion throws for a result that did not pass. */
export function toAssertionError(result: ContractResult): MocozError {
  if (result.status === "skipped")
    return new NotVerifiedError(`Nothing was verified.\n${drawResult(result)}`, { cause: result.error });
  if (result.mismatches.length > 0 || !result.error)
    return new ContractMismatchError(drawResult(result), result.mismatches.map(toMismatchReport));
  const Kind = result.error.constructor as new (message: string, options: ErrorOptions) => MocozError;
  return new Kind(drawResult(result), { cause: result.error.cause });
}
