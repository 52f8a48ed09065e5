import { type Paint, printable } from "../json/snippet.js";
import { describeMismatch } from "../model/mismatch.js";
import type { MockEngine } from "../server/engine.js";
import type { JournalRecord } from "../server/journal.js";

function describeNearest(engine: MockEngine, { request }: JournalRecord): string {
  const misses = engine
    .nearest(request)
    .slice(0, 2)
    .map(({ route: { contract, enabled }, mismatches }) => {
      const differences = enabled ? mismatches.slice(0, 3).map(describeMismatch).join(", ") : "switched off";
      return `${contract.description} (${contract.at}) ${differences}`;
    });
  return `no match${misses.length > 0 ? `. Nearest: ${misses.join("; ")}` : ""}`;
}

/** Returns the line that the mock logs for a request. */
export function requestLine(engine: MockEngine, entry: JournalRecord, paint: Paint): string {
  const { request, route, outcome, status, error, fault } = entry;
  const isTrouble = outcome === "unmatched" || outcome === "failed";
  const asked =
    request.method === "" ? JSON.stringify(request.text.slice(0, 60)) : `${request.method} ${request.target}`;
  const note =
    outcome === "unmatched" ? describeNearest(engine, entry) : (error ?? route?.contract.description ?? outcome);
  const answer = fault ? paint("red", fault) : status && paint(isTrouble ? "red" : "green", String(status));
  return `${answer ? `${answer} ` : ""}${printable(asked)}  ${paint(isTrouble ? "yellow" : "dim", printable(note))}`;
}
