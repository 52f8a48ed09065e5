import type { Finding } from "../gate/finding.js";
import { formatWitness } from "../gate/witness.js";
import { drawSnippet, type Paint, printable } from "../json/snippet.js";
import { drawMismatch } from "../model/mismatch.js";
import type { Contract } from "../model/model.js";
import { counted } from "../util/spelling.js";
import { countOf, type Entry, type Report } from "./report.js";

type Gate = "check" | "diff";
type Severity = Finding["severity"];

const MOST_DRAWN = 20;
const COLORS = { error: "red", warning: "yellow", note: "dim" } as const;
const WORDS: Record<Gate, Record<Severity, string>> = {
  check: { error: "error", warning: "warning", note: "note" },
  diff: { error: "breaking", warning: "not compared", note: "compatible" },
};

function drawFinding(finding: Finding, command: Gate, paint: Paint): string {
  const { severity, message, position, contract, mismatches = [], other, witness } = finding;
  const subject = contract ? `${contract.description}: ` : "";
  const title = `${paint(COLORS[severity], WORDS[command][severity])}: ${printable(subject + message)}`;
  if (severity === "note") return `${title} (${printable(position.file)}${contract ? `:${position.line}` : ""})`;
  const lines = [title, ...mismatches.slice(0, MOST_DRAWN).map((mismatch) => drawMismatch(mismatch, paint))];
  if (mismatches.length === 0) lines.push(drawSnippet(position, "", paint));
  if (other) lines.push(drawSnippet(other.at.position(), printable(other.description), paint));
  if (witness) lines.push(...formatWitness(witness).map(printable));
  return `${lines.join("\n")}\n`;
}

function statusOf(severity: Severity, command: Gate, isStrict: boolean): Entry["status"] {
  if (severity === "error" || (isStrict && severity === "warning")) return "failed";
  return severity === "warning" && command === "diff" ? "skipped" : "passed";
}

const cleanEntry = ({ description, at }: Contract): Entry => ({
  description,
  status: "passed",
  ms: 0,
  mismatches: [],
  position: () => at.position(),
  draw: () => "",
});

function summaryOf(command: Gate, total: number, findings: readonly Finding[]): string {
  const count = (wanted: Severity): number => findings.filter(({ severity }) => severity === wanted).length;
  if (command === "check")
    return `${counted(total, "contract")}: ${counted(count("error"), "error")}, ${counted(count("warning"), "warning")}`;
  const breaking = counted(count("error"), "breaking change");
  return `${counted(total, "old contract")}: ${breaking}, ${count("warning")} not compared, ${count("note")} new`;
}

/**
 * Builds the report of `check` or `diff`. It has an entry for each finding, and a passed entry for each contract
 * without one.
 */
export function gateReport(
  command: Gate,
  contracts: readonly Contract[],
  findings: readonly Finding[],
  isStrict: boolean,
): Report {
  const found = findings.map((finding): Entry => {
    const { severity, message, position, contract, mismatches = [], witness } = finding;
    return {
      description: contract?.description ?? position.file,
      status: statusOf(severity, command, isStrict),
      severity,
      ms: 0,
      reason: message,
      mismatches,
      witness,
      position: () => position,
      draw: (paint) => drawFinding(finding, command, paint),
    };
  });
  const mentioned = new Set(findings.map(({ contract }) => contract));
  const clean = contracts.filter((contract) => !mentioned.has(contract)).map(cleanEntry);
  const isEmpty = contracts.length === 0 && (command === "check" || findings.length === 0);
  return {
    command,
    entries: [...found, ...clean],
    isSuccess: countOf(found, "failed") === 0 && !isEmpty,
    summary: summaryOf(command, contracts.length, findings),
    verdict: isEmpty ? "There are no contracts, so nothing was checked." : undefined,
  };
}
