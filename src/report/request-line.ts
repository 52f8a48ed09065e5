import { type Paint, printable } from "../json/snippet.js";
import type { JournalRecord } from "../server/journal.js";

function describeNearest({ miss }: JournalRecord): string {
  const misses = (miss?.nearest ?? []).slice(0, 2).map(({ route: { contract }, enabled, mismatches }) => {
    const messages = mismatches.slice(0, 3).map(({ message }) => message);
    return `${contract.description} (${contract.at}) ${enabled ? messages.join(", ") : "switched off"}`;
  });
  return `no match${misses.length > 0 ? `. Nearest: ${misses.join("; ")}` : ""}`;
}

/** Returns the line that the mock logs for a request. */
export function requestLine(entry: JournalRecord, paint: Paint): string {
  const { request, route, outcome, status, error, fault } = entry;
  const isTrouble = outcome === "unmatched" || outcome === "failed";
  const asked =
    request.method === "" ? JSON.stringify(request.text.slice(0, 60)) : `${request.method} ${request.target}`;
  const note = outcome === "unmatched" ? describeNearest(entry) : (error ?? route?.contract.description ?? outcome);
  const answer = fault ? paint("red", fault) : status && paint(isTrouble ? "red" : "green", String(status));
  return `${answer ? `${answer} ` : ""}${printable(asked)}  ${paint(isTrouble ? "yellow" : "dim", printable(note))}`;
}
