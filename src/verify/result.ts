import { type MocozError, NotVerifiedError } from "../contract/errors.js";
import type { Json } from "../contract/json/value.js";
import { ContractMismatchError, drawMismatch, type Mismatch, reportOf } from "../contract/mismatch.js";
import type { Contract } from "../contract/model.js";
import { noPaint, type Paint, printable } from "../contract/snippet.js";

export interface Result {
  contract: Contract;
  status: "passed" | "failed" | "skipped";
  ms: number;
  /** Why it was skipped or could not be judged, or what of a passed contract was not checked. */
  reason?: string;
  mismatches: Mismatch[];
  /** A failure other than a mismatch. */
  error?: MocozError;
  /** `GET /orders/42`, and the same as a curl command. */
  request?: string;
  replay?: string;
  variables: ReadonlyMap<string, Json>;
}

const MOST_DRAWN = 50;
const MARKS = { passed: ["green", "✓"], failed: ["red", "✗"], skipped: ["yellow", "-"] } as const;

/** One result as people read it, in the terminal and in a test runner alike. */
export function drawResult(
  { contract, status, reason, mismatches, request, replay }: Result,
  paint: Paint = noPaint,
): string {
  const [color, mark] = MARKS[status];
  const title = `${paint(color, mark)} ${printable(contract.description)}${request && request !== contract.description ? `  ${paint("dim", request)}` : ""}`;
  if (mismatches.length === 0) {
    const place = status === "failed" ? ` (${printable(String(contract.at))})` : "";
    return reason === undefined
      ? title
      : `${title}${status === "skipped" ? "  skipped" : ""}: ${printable(reason)}${place}`;
  }
  return [
    `${title}${reason === undefined ? "" : `: ${printable(reason)}`}`,
    ...mismatches.slice(0, MOST_DRAWN).map((mismatch) => drawMismatch(mismatch, paint)),
    ...(mismatches.length > MOST_DRAWN
      ? [`  and ${mismatches.length - MOST_DRAWN} more differences, which --reporter json lists`]
      : []),
    ...(replay ? [`  ${paint("dim", "replay:")} ${replay}`] : []),
  ].join("\n");
}

/** What an assertion throws for a result that did not pass. */
export function errorOf(result: Result): MocozError {
  if (result.status === "skipped") return new NotVerifiedError(`Nothing was verified.\n${drawResult(result)}`);
  if (result.mismatches.length > 0 || !result.error)
    return new ContractMismatchError(drawResult(result), result.mismatches.map(reportOf));
  const Kind = result.error.constructor as new (message: string, options: ErrorOptions) => MocozError;
  return new Kind(drawResult(result), { cause: result.error.cause });
}
