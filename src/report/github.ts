import { describeMismatch } from "../contract/mismatch.js";
import type { Position } from "../contract/place.js";
import { printable } from "../contract/snippet.js";
import type { Entry, Reporter } from "./report.js";

const data = (lines: readonly string[]): string =>
  lines.map((line) => printable(line).replaceAll("%", "%25")).join("%0A");
const property = (value: string): string => data([value]).replaceAll(":", "%3A").replaceAll(",", "%2C");

function annotations({ description, status, severity, reason, mismatches, replay, position }: Entry): string[] {
  const level = status === "failed" ? "error" : status === "skipped" || severity === "warning" ? "warning" : undefined;
  const annotation = ({ file, line, column }: Position, lines: (string | undefined)[]): string =>
    `::${level} file=${property(file)},line=${line},col=${column},title=${property(description)}::${data(lines.filter((each) => each !== undefined))}`;
  if (level === undefined) return [];
  if (mismatches.length === 0) return [annotation(position(), [reason])];
  return mismatches.map((mismatch) => annotation(mismatch.at.position(), [reason, describeMismatch(mismatch), replay]));
}

/** Workflow commands, which GitHub Actions shows on the lines of the contracts. */
export const githubReporter: Reporter = ({ entries, summary, verdict }) =>
  `${[...entries.flatMap(annotations), ...(verdict ? [`::error::${data([verdict])}`] : []), summary].join("\n")}\n`;
