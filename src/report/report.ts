import type { Witness } from "../gate/witness.js";
import type { Position } from "../json/place.js";
import type { Paint } from "../json/snippet.js";
import type { JsonObject } from "../json/value.js";
import type { Mismatch, Warning } from "../model/mismatch.js";

/** One line of any report: a verified contract, or a finding of `check` or `diff`. */
export interface Entry {
  description: string;
  status: "passed" | "failed" | "skipped";
  severity?: "error" | "warning" | "note";
  ms: number;
  reason?: string;
  mismatches: readonly Mismatch[];
  /** Only `verify` has these: what the contract allows but its reader should know, and rules that would accept the answer. */
  warnings?: readonly Warning[];
  suggestion?: JsonObject;
  replay?: string;
  /** Only `diff` has it: the exchange that shows a breaking change. */
  witness?: Witness;
  position(): Position;
  /** For people. It is empty where there is nothing to say. */
  draw(paint: Paint): string;
}

export interface Report {
  command: "verify" | "check" | "diff";
  entries: Entry[];
  isSuccess: boolean;
  summary: string;
  /** Why the run failed, where no entry says. */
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
