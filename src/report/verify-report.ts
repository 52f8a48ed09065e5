import { printable } from "../json/snippet.js";
import { describeMismatch } from "../model/mismatch.js";
import { operationOrigin } from "../openapi/origin.js";
import { ProviderError } from "../util/errors.js";
import { pluralize } from "../util/wording.js";
import { type ContractResult, drawResult } from "../verify/result.js";
import type { VarySummary } from "../verify/vary/vary-plan.js";
import { countStatuses, type Report, type ReportEntry } from "./report.js";

function failIfSkipped(result: ContractResult): ContractResult {
  if (result.status !== "skipped") return result;
  return { ...result, status: "failed", reason: `skipped, which --strict forbids: ${result.reason}` };
}

/** A wrong status explains the other differences of its response, so it alone counts as the cause. */
function causeOf({ status, mismatches, reason, error, variation }: ContractResult): ReportEntry["cause"] {
  const wrongStatus = mismatches.find(({ path }) => path[0] === "status");
  // A provider that validates nothing accepts an invalid request for each operation. Crashes have causes of their own.
  const isWronglyAccepted =
    variation && wrongStatus && Number(wrongStatus.actual) < 300 && /^(invalid|anonymous)$/.test(variation.kind);
  if (isWronglyAccepted)
    return {
      text: variation.kind === "invalid" ? "an invalid request succeeds" : "a request without credentials succeeds",
      isOutage: false,
    };
  if (status !== "failed" || variation) return undefined;
  const differences = mismatches.length > 0 ? mismatches.map(describeMismatch).join("; ") : reason;
  const text = wrongStatus ? `the status is ${wrongStatus.actual}` : differences;
  return text ? { text, isOutage: error instanceof ProviderError } : undefined;
}

/**
 * An OpenAPI document has responses that no request can cause on purpose, such as a 500. They are merged into one
 * skipped result at the end.
 */
function mergeAlternateResponses(results: readonly ContractResult[]): readonly ContractResult[] {
  const isAlternate = ({ contract, status }: ContractResult): boolean =>
    status === "skipped" && operationOrigin(contract)?.role === "alternate";
  const [first, ...others] = results.filter(isAlternate);
  if (!first || others.length === 0) return results;
  const description = `${first.contract.description} and ${pluralize(others.length, "more response")}`;
  return [
    ...results.filter((result) => !isAlternate(result)),
    { ...first, contract: { ...first.contract, description } },
  ];
}

export interface FinishedRun {
  results: readonly ContractResult[];
  ms: number;
  varied?: VarySummary;
}

const MAX_NAMED = 10;

const listNames = (names: readonly string[]): string =>
  printable(names.slice(0, MAX_NAMED).join(", ")) +
  (names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : "");

function describeVaried({ seed, sent, refused, inconclusive, mostlyInconclusive, unvaried }: VarySummary): string {
  return [
    `\n${pluralize(sent, "varied request")} sent with --seed ${seed}: ${refused} refused, ${inconclusive} inconclusive`,
    unvaried.length > 0 && `No rule allows another request for: ${listNames(unvaried)}`,
    mostlyInconclusive.length > 0 && `Nearly all requests were inconclusive for: ${listNames(mostlyInconclusive)}`,
  ]
    .filter(Boolean)
    .join("\n");
}

/** Builds the report of `verify`. It counts all results, but draws only those that failed or that `isNew` accepts. */
export function verifyReport(
  { results: given, ms, varied }: FinishedRun,
  isStrict: boolean,
  isNew = (_: ContractResult): boolean => true,
): Report {
  const folded = mergeAlternateResponses(given);
  const results = isStrict ? folded.map(failIfSkipped) : folded;
  const entries = results.map((result): ReportEntry => {
    const { contract, status, reason, mismatches, warnings = [], suggestion, replay, variation } = result;
    return {
      description: contract.description,
      status,
      ms: result.ms,
      reason,
      mismatches,
      warnings,
      suggestion,
      replay,
      variation,
      cause: causeOf(result),
      position: () => contract.at.position(),
      draw: (paint) => (status === "failed" || isNew(result) ? drawResult(result, paint) : ""),
    };
  });
  const { passed, failed, skipped } = countStatuses(entries);
  const warnings = results.flatMap((result) => result.warnings ?? []).length;
  const warned = warnings > 0 ? `, ${pluralize(warnings, "warning")}` : "";
  const failureReason = passed + failed === 0 ? "Nothing was verified, so the run fails." : undefined;
  return {
    command: "verify",
    entries,
    isSuccess: failed === 0 && !failureReason,
    summary: `${passed} passed, ${failed} failed, ${skipped} skipped${warned} (${Math.round(ms)} ms)${varied ? describeVaried(varied) : ""}`,
    varied,
    failureReason,
  };
}
