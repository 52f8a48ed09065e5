import { groupBy } from "../contract/collections.js";
import { ProviderError } from "../contract/errors.js";
import { drawMismatch } from "../contract/mismatch.js";
import type { Contract } from "../contract/model.js";
import { drawSnippet, type Paint, printable } from "../contract/snippet.js";
import { counted } from "../contract/spelling.js";
import type { Finding } from "../gate/finding.js";
import { drawResult, type Result } from "../verify/result.js";
import { countOf, type Entry, type Report } from "./report.js";

export function verifyReport(results: readonly Result[], isStrict: boolean, ms: number): Report {
  const outages = groupBy(
    results.filter(({ error }) => error instanceof ProviderError),
    ({ reason }) => reason,
  );
  const entries = results.map((written): Entry => {
    const result: Result =
      isStrict && written.status === "skipped"
        ? { ...written, status: "failed", reason: `skipped, which --strict forbids: ${written.reason}` }
        : written;
    const { contract, status, reason, mismatches, replay } = result;
    const alike = outages.get(reason) ?? [];
    // A provider that is down is said once, not once for each contract.
    const draw = (paint: Paint): string =>
      alike.length < 2
        ? drawResult(result, paint)
        : alike[0] === result
          ? `${paint("red", "✗")} ${printable(contract.description)} and ${alike.length - 1} more: ${printable(reason ?? "")}`
          : "";
    return {
      description: contract.description,
      status,
      ms: result.ms,
      reason,
      mismatches,
      replay,
      position: () => contract.at.position(),
      draw,
    };
  });
  const [passed, failed, skipped] = [
    countOf(entries, "passed"),
    countOf(entries, "failed"),
    countOf(entries, "skipped"),
  ];
  const verdict = passed + failed === 0 ? "Nothing was verified, so the run fails." : undefined;
  return {
    command: "verify",
    entries,
    isSuccess: failed === 0 && !verdict,
    summary: `${passed} passed, ${failed} failed, ${skipped} skipped (${Math.round(ms)} ms)`,
    verdict,
  };
}

function drawFinding(
  { severity, message, position, contract, mismatches = [], other }: Finding,
  word: string,
  paint: Paint,
): string {
  const title = `${paint(severity === "error" ? "red" : severity === "warning" ? "yellow" : "dim", word)}: ${contract ? `${printable(contract.description)}: ` : ""}${printable(message)}`;
  if (severity === "note") return `${title} (${printable(position.file)}${contract ? `:${position.line}` : ""})`;
  const places =
    mismatches.length > 0
      ? mismatches.slice(0, 20).map((mismatch) => drawMismatch(mismatch, paint))
      : [drawSnippet(position, "", paint)];
  return [
    title,
    ...places,
    ...(other ? [drawSnippet(other.at.position(), printable(other.description), paint)] : []),
    "",
  ].join("\n");
}

/** A finding is an entry, and so is each contract that has none. */
export function gateReport(
  command: "check" | "diff",
  contracts: readonly Contract[],
  findings: readonly Finding[],
  isStrict: boolean,
): Report {
  const words =
    command === "check"
      ? { error: "error", warning: "warning", note: "note" }
      : { error: "breaking", warning: "not compared", note: "compatible" };
  const found = findings.map((finding): Entry => {
    const { severity, message, position, contract, mismatches = [] } = finding;
    const fails = severity === "error" || (isStrict && severity === "warning");
    const status = fails ? "failed" : severity === "warning" && command === "diff" ? "skipped" : "passed";
    return {
      description: contract?.description ?? position.file,
      status,
      severity,
      ms: 0,
      reason: message,
      mismatches,
      position: () => position,
      draw: (paint) => drawFinding(finding, words[severity], paint),
    };
  });
  const mentioned = new Set(findings.map(({ contract }) => contract));
  const clean = contracts
    .filter((contract) => !mentioned.has(contract))
    .map(
      (contract): Entry => ({
        description: contract.description,
        status: "passed",
        ms: 0,
        mismatches: [],
        position: () => contract.at.position(),
        draw: () => "",
      }),
    );
  const count = (severity: Finding["severity"]): number =>
    findings.filter((finding) => finding.severity === severity).length;
  const summary =
    command === "check"
      ? `${counted(contracts.length, "contract")}: ${counted(count("error"), "error")}, ${counted(count("warning"), "warning")}`
      : `${counted(contracts.length, "old contract")}: ${counted(count("error"), "breaking change")}, ${count("warning")} not compared, ${count("note")} new`;
  const verdict =
    contracts.length === 0 && (command === "check" || findings.length === 0)
      ? "There are no contracts, so nothing was checked."
      : undefined;
  return {
    command,
    entries: [...found, ...clean],
    isSuccess: countOf(found, "failed") === 0 && !verdict,
    summary,
    verdict,
  };
}
