import { type Paint, printable } from "../json/snippet.js";
import type { Contract } from "../model/contract.js";
import { ProviderError } from "../util/errors.js";
import type { ContractResult } from "../verify/result.js";
import { BlockedError } from "../verify/verifier.js";
import { countStatuses, type Report, type ReportEntry } from "./report.js";
import type { FinishedRun } from "./verify-report.js";

/** The results of one consumer's contracts. */
export interface ConsumerResults {
  /** Undefined for contracts that are the provider's own. */
  label: string | undefined;
  results: readonly ContractResult[];
  isPending?(contract: Contract): boolean;
}

/** Puts the consumer's name before what an entry draws, after its mark if it has one. */
export function withConsumer(entry: ReportEntry, consumer: string | undefined): ReportEntry {
  if (consumer === undefined) return entry;
  const draw = (paint: Paint): string =>
    entry.draw(paint).replace(/^\S+ /, (start) => `${start}${printable(`[${consumer}]`)} `);
  return { ...entry, consumer, draw };
}

function pendingEntry(entry: ReportEntry): ReportEntry {
  const note = "pending: the provider has never passed this contract, so it does not fail the run";
  return {
    ...entry,
    status: "skipped",
    isPending: true,
    reason: [note, entry.reason].filter(Boolean).join("; "),
    cause: undefined,
    draw: (paint) => `${entry.draw(paint)}\n  ${paint("yellow", note)}`,
  };
}

/** The report of `verify` for several consumers. The failure of a pending contract is shown, and does not fail the run. */
export function consumersReport(
  consumers: readonly ConsumerResults[],
  run: Omit<FinishedRun, "results">,
  report: (run: FinishedRun) => Report,
): Report {
  const everything = consumers.flatMap(({ results }) => results);
  // A provider that cannot be reached has not failed a contract. It has not been tested.
  const isDown = everything.every(({ status, error }) => status === "skipped" || error instanceof ProviderError);
  const entries = consumers.flatMap(({ label, results, isPending }) => {
    const isExcused = ({ contract, status, error }: ContractResult): boolean =>
      !isDown && (status === "failed" || error instanceof BlockedError) && (isPending?.(contract) ?? false);
    const entriesOf = (some: readonly ContractResult[]): ReportEntry[] => report({ results: some, ms: 0 }).entries;
    const all = [
      ...entriesOf(results.filter((each) => !isExcused(each))),
      ...entriesOf(results.filter(isExcused)).map(pendingEntry),
    ];
    return all.map((entry) => withConsumer(entry, label));
  });
  const whole = report({ ...run, results: everything });
  const pending = entries.filter(({ isPending }) => isPending).length;
  const { passed, failed, skipped } = countStatuses(entries);
  const counts = `${passed} passed, ${failed} failed, ${pending > 0 ? `${pending} pending, ` : ""}${skipped - pending} skipped`;
  return {
    ...whole,
    entries,
    isSuccess: failed === 0 && !whole.failureReason,
    summary: whole.summary.replace(/^.*? skipped/, counts),
  };
}
