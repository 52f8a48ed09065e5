import type { IdentifiedFinding } from "../gate/acceptance.js";
import type { Finding } from "../gate/finding.js";
import { formatWitness } from "../gate/witness.js";
import { drawSnippet, type Paint, printable } from "../json/snippet.js";
import type { Contract } from "../model/contract.js";
import { drawMismatch } from "../model/mismatch.js";
import { pluralize } from "../util/wording.js";
import { countStatus, type Report, type ReportEntry } from "./report.js";

type Gate = "check" | "diff";
type Severity = Finding["severity"];

const MAX_DRAWN = 20;
const COLORS = { error: "red", warning: "yellow", note: "dim" } as const;
const WORDS: Record<Gate, Record<Severity, string>> = {
  check: { error: "error", warning: "warning", note: "note" },
  diff: { error: "breaking", warning: "not compared", note: "compatible" },
};

function drawFinding(finding: IdentifiedFinding, command: Gate, paint: Paint): string {
  const {
    severity,
    message,
    position,
    contract,
    mismatches = [],
    other,
    witness,
    id,
    accepted,
    isAboutAcceptFile,
  } = finding;
  const subject = contract ? `${contract.description}: ` : "";
  const word = isAboutAcceptFile ? "note" : WORDS[command][severity];
  const label = accepted === undefined ? paint(COLORS[severity], word) : paint("dim", `${word}, accepted`);
  const title = `${label}: ${printable(subject + message)}`;
  if (severity === "note")
    return `${title} (${printable(position.file)}${contract || isAboutAcceptFile ? `:${position.line}` : ""})`;
  const lines = [title, ...mismatches.slice(0, MAX_DRAWN).map((mismatch) => drawMismatch(mismatch, paint))];
  if (mismatches.length === 0) lines.push(drawSnippet(position, "", paint));
  if (other) lines.push(drawSnippet(other.at.position(), printable(other.description), paint));
  if (witness) lines.push(...formatWitness(witness).map(printable));
  lines.push(`  id:      ${id}`, ...(accepted === undefined ? [] : [`  reason:  ${printable(accepted)}`]));
  return `${lines.join("\n")}\n`;
}

function statusOf({ severity, accepted }: IdentifiedFinding, command: Gate, isStrict: boolean): ReportEntry["status"] {
  if (accepted !== undefined) return "passed";
  if (severity === "error" || (isStrict && severity === "warning")) return "failed";
  return severity === "warning" && command === "diff" ? "skipped" : "passed";
}

const cleanEntry = ({ description, at }: Contract): ReportEntry => ({
  description,
  status: "passed",
  ms: 0,
  mismatches: [],
  position: () => at.position(),
  draw: () => "",
});

function summaryOf(command: Gate, total: number, findings: readonly IdentifiedFinding[]): string {
  const open = findings.filter(({ accepted, isAboutAcceptFile }) => accepted === undefined && !isAboutAcceptFile);
  const acceptedCount = findings.filter(({ accepted }) => accepted !== undefined).length;
  const accepted = acceptedCount > 0 ? `, ${acceptedCount} accepted` : "";
  const count = (wanted: Severity): number => open.filter(({ severity }) => severity === wanted).length;
  if (command === "check")
    return `${pluralize(total, "contract")}: ${pluralize(count("error"), "error")}, ${pluralize(count("warning"), "warning")}${accepted}`;
  const breaking = pluralize(count("error"), "breaking change");
  return `${pluralize(total, "old contract")}: ${breaking}, ${count("warning")} not compared, ${count("note")} new${accepted}`;
}

/** Builds the report of `check` or `diff`: an entry for each finding, and for each contract without one. */
export function gateReport(
  command: Gate,
  contracts: readonly Contract[],
  findings: readonly IdentifiedFinding[],
  isStrict: boolean,
): Report {
  const found = findings.map((finding): ReportEntry => {
    const { severity, message, position, contract, mismatches = [], witness } = finding;
    return {
      description: contract?.description ?? position.file,
      status: statusOf(finding, command, isStrict),
      severity,
      id: finding.id,
      accepted: finding.accepted,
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
  const isEmpty = contracts.length === 0 && (command === "check" || findings.every((each) => each.isAboutAcceptFile));
  return {
    command,
    entries: [...found, ...clean],
    isSuccess: countStatus(found, "failed") === 0 && !isEmpty,
    summary: summaryOf(command, contracts.length, findings),
    failureReason: isEmpty ? "There are no contracts, so nothing was checked." : undefined,
  };
}
