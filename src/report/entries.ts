import { drawMismatch } from "../contract/mismatch.js";
import type { Contract } from "../contract/model.js";
import { drawSnippet, type Paint, printable } from "../contract/snippet.js";
import { counted } from "../contract/spelling.js";
import type { Finding } from "../gate/finding.js";
import { witnessLines } from "../gate/witness.js";
import { countOf, type Entry, type Report } from "./report.js";

function drawFinding(
  { severity, message, position, contract, mismatches = [], other, witness }: Finding,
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
    ...(witness ? witnessLines(witness).map(printable) : []),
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
    const { severity, message, position, contract, mismatches = [], witness } = finding;
    const fails = severity === "error" || (isStrict && severity === "warning");
    const status = fails ? "failed" : severity === "warning" && command === "diff" ? "skipped" : "passed";
    return {
      description: contract?.description ?? position.file,
      status,
      severity,
      ms: 0,
      reason: message,
      mismatches,
      witness,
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
