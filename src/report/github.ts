import path from "node:path";
import { formatWitness } from "../gate/witness.js";
import type { Position } from "../json/place.js";
import { printJson } from "../json/print.js";
import { printable } from "../json/snippet.js";
import { isInside, tryStat, withSlashes } from "../load/files.js";
import { describeMismatch, describeWarning } from "../model/mismatch.js";
import { memoize } from "../util/collections.js";
import { describeVariation } from "../verify/result.js";
import { entryTitle, type ReportEntry, type Reporter } from "./report.js";

type Level = "error" | "warning";

const escapeData = (lines: readonly string[]): string =>
  lines.map((line) => printable(line).replaceAll("%", "%25")).join("%0A");
const escapeProperty = (value: string): string => escapeData([value]).replaceAll(":", "%3A").replaceAll(",", "%2C");

const repositoryRoot: (folder: string) => string | undefined = memoize((folder) => {
  if (tryStat(path.join(folder, ".git"))) return folder;
  return folder === path.dirname(folder) ? process.env.GITHUB_WORKSPACE : repositoryRoot(path.dirname(folder));
});

/** GitHub finds a file only by its path from the repository's root. A file from another source keeps its name. */
function fromRepositoryRoot(file: string): string {
  const root = repositoryRoot(process.cwd());
  return root && tryStat(file) && isInside(root, file) ? withSlashes(path.relative(root, file)) : file;
}

function annotation(level: Level, title: string, position: Position, lines: (string | undefined)[]): string {
  const { file, line, column } = position;
  const message = escapeData(lines.filter((each) => each !== undefined));
  return `::${level} file=${escapeProperty(fromRepositoryRoot(file))},line=${line},col=${column},title=${escapeProperty(title)}::${message}`;
}

function levelOf({ status, severity, accepted }: ReportEntry): Level | undefined {
  if (status === "failed") return "error";
  return status === "skipped" || severity === "warning" || accepted !== undefined ? "warning" : undefined;
}

function verdictAnnotations(entry: ReportEntry): string[] {
  const { reason, mismatches, suggestion, replay, witness } = entry;
  const description = entryTitle(entry);
  const level = levelOf(entry);
  if (level === undefined) return [];
  const { id, accepted } = entry;
  const acceptance = id && `id: ${id}${accepted === undefined ? "" : `, accepted: ${accepted}`}`;
  const proof = [...(witness ? formatWitness(witness) : []), acceptance];
  if (mismatches.length === 0) return [annotation(level, description, entry.position(), [reason, ...proof])];
  const advice = suggestion && `If this answer is right, put in "verify": ${printJson(suggestion).slice(1, -1)}`;
  return mismatches.map((mismatch) =>
    annotation(level, description, mismatch.at.position(), [
      reason,
      describeMismatch(mismatch),
      advice,
      ...describeVariation(entry).map((line) => line.join(": ")),
      replay,
      ...proof,
    ]),
  );
}

const warningAnnotations = ({ description, warnings = [] }: ReportEntry): string[] =>
  warnings.map((warning) => annotation("warning", description, warning.at.position(), [describeWarning(warning)]));

/** Writes workflow commands, which GitHub Actions shows as annotations on the lines of the contracts. */
export const githubReporter: Reporter = ({ entries, summary, failureReason }) => {
  const lines = entries.flatMap((entry) => [...verdictAnnotations(entry), ...warningAnnotations(entry)]);
  if (failureReason) lines.push(`::error::${escapeData([failureReason])}`);
  return `${[...lines, summary].join("\n")}\n`;
};
