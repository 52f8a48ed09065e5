import { prettyJson } from "../json/print.js";
import { fromPlain } from "../json/value.js";
import { describeWarning, type Mismatch, type ResponseWarning, toMismatchReport } from "../model/mismatch.js";
import { printMismatchPath } from "../model/mismatch-path.js";
import { countStatuses, type ReportEntry, type Reporter } from "./report.js";

/** An absent value is written as null, because JSON has no undefined. The message says which of the two it was. */
function mismatchView(mismatch: Mismatch): object {
  const report = toMismatchReport(mismatch);
  return { ...report, expected: report.expected ?? null, actual: report.actual ?? null };
}

function warningView(warning: ResponseWarning): object {
  const { file, line } = warning.at.position();
  return { path: printMismatchPath(warning.path), message: describeWarning(warning), file, line };
}

function resultView(entry: ReportEntry): object {
  const { description, status, severity, id, accepted, ms, reason, suggestion, replay, variation, witness } = entry;
  const { file, line } = entry.position();
  const mismatches = entry.mismatches.map(mismatchView);
  const warnings = entry.warnings?.map(warningView);
  return {
    description,
    file,
    line,
    consumer: entry.consumer,
    ...entry.details,
    status,
    pending: entry.isPending,
    severity,
    id,
    accepted,
    ms,
    reason,
    mismatches,
    warnings,
    suggestion,
    replay,
    variation,
    witness,
  };
}

export const jsonReporter: Reporter = ({ entries, failureReason, varied, details }) =>
  `${prettyJson(fromPlain({ ...details, ...countStatuses(entries), reason: failureReason, varied, results: entries.map(resultView) }, -8))}\n`;
