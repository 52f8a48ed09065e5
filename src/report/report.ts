import type { Witness } from "../gate/witness.js";
import type { Position } from "../json/place.js";
import type { Paint } from "../json/snippet.js";
import type { JsonObject } from "../json/value.js";
import type { Mismatch, ResponseWarning } from "../model/mismatch.js";
import type { VariationReport } from "../verify/result.js";
import type { VarySummary } from "../verify/vary/vary-plan.js";

/** One entry of a report: a verified contract, or a finding of `check` or `diff`. */
export interface ReportEntry {
  description: string;
  status: "passed" | "failed" | "skipped";
  severity?: "error" | "warning" | "note";
  /** For a finding: its id, and the reason for which `--accept` lets it pass. */
  id?: string;
  accepted?: string;
  ms: number;
  reason?: string;
  mismatches: readonly Mismatch[];
  /** Only `verify` sets `warnings`, `suggestion`, `replay` and `variation`. They mean the same as in ContractResult. */
  warnings?: readonly ResponseWarning[];
  suggestion?: JsonObject;
  replay?: string;
  variation?: VariationReport;
  /** Only `diff` sets this: the request and response that show a breaking change. */
  witness?: Witness;
  /** Set for a failure that other entries may share, such as a provider that is down or that refuses every request. */
  cause?: { text: string; isOutage: boolean };
  /** For `verify` and `check` with several consumers: whose contract it is. */
  consumer?: string;
  /** Set for a failure of a contract that the provider has never passed. Its status is "skipped". */
  isPending?: boolean;
  /** More keys for the JSON report. */
  details?: object;
  position(): Position;
  /** Formats the entry for people. Returns an empty string if there is nothing to say. */
  draw(paint: Paint): string;
}

export interface Report {
  command: "verify" | "check" | "diff" | "publish" | "can-i-deploy" | "who-uses" | "status";
  entries: ReportEntry[];
  isSuccess: boolean;
  summary: string;
  /** Set for `verify --vary`. The summary has the same in words. */
  varied?: VarySummary;
  /** Why the run failed, if no entry says so. A run that checked nothing is such a case. */
  failureReason?: string;
  /** What the reports for people show before the entries. */
  overview?: { text: string; markdown: string };
  /** More keys for the JSON report. */
  details?: object;
}

export type Reporter = (report: Report, paint: Paint) => string;

/** The name of an entry, with its consumer if it has one. */
export const entryTitle = ({ consumer, description }: ReportEntry): string =>
  consumer === undefined ? description : `[${consumer}] ${description}`;

export const countStatus = (entries: readonly ReportEntry[], status: ReportEntry["status"]): number =>
  entries.filter((entry) => entry.status === status).length;

export const countStatuses = (entries: readonly ReportEntry[]): Record<ReportEntry["status"], number> => ({
  passed: countStatus(entries, "passed"),
  failed: countStatus(entries, "failed"),
  skipped: countStatus(entries, "skipped"),
});
