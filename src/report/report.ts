import type { Witness } from "../gate/witness.js";
import type { Position } from "../json/place.js";
import type { Paint } from "../json/snippet.js";
import type { JsonObject } from "../json/value.js";
import type { Mismatch, Warning } from "../model/mismatch.js";

/** One entry of a report: a verified contract, or a finding of `check` or `diff`. */
export interface Entry {
  description: string;
  status: "passed" | "failed" | "skipped";
  severity?: "error" | "warning" | "note";
  ms: number;
  reason?: string;
  mismatches: readonly Mismatch[];
  /** Only `verify` sets `warnings`, `suggestion` and `replay`. They have the same meaning as in ContractResult. */
  warnings?: readonly Warning[];
  suggestion?: JsonObject;
  replay?: string;
  /** Only `diff` sets this: the request and response that show a breaking change. */
  witness?: Witness;
  position(): Position;
  /** Formats the entry for people. Returns an empty string if there is nothing to say. */
  draw(paint: Paint): string;
}

export interface Report {
  command: "verify" | "check" | "diff";
  entries: Entry[];
  isSuccess: boolean;
  summary: string;
  /** Why the run failed, if no entry says so. A run that checked nothing is such a case. */
  verdict?: string;
}

export type Reporter = (report: Report, paint: Paint) => string;

export const countOf = (entries: readonly Entry[], status: Entry["status"]): number =>
  entries.filter((entry) => entry.status === status).length;

export const countsOf = (entries: readonly Entry[]): Record<Entry["status"], number> => ({
  passed: countOf(entries, "passed"),
  failed: countOf(entries, "failed"),
  skipped: countOf(entries, "skipped"),
});
