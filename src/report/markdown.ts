import { noPaint } from "../json/snippet.js";
import { drawEntries } from "./draw-entries.js";
import type { Report, ReportEntry, Reporter } from "./report.js";

/** GitHub refuses a comment of more than 65,536 characters. */
const MAX_LENGTH = 55_000;
const LONGEST_ENTRY = 10_000;

interface Section {
  title: string;
  entries: ReportEntry[];
  isFolded?: boolean;
}

/** Puts text in a code fence that it cannot close, so that it cannot become markup, a link or a mention. */
function fenced(text: string): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, { length }) => Math.max(most, length), 2);
  const fence = "`".repeat(longest + 1);
  return `${fence}text\n${text}\n${fence}`;
}

function sectionsOf({ command, entries }: Report): Section[] {
  const where = (status: ReportEntry["status"]): ReportEntry[] => entries.filter((entry) => entry.status === status);
  const isWarned = ({ severity, warnings = [] }: ReportEntry): boolean => severity === "warning" || warnings.length > 0;
  const passed = where("passed").filter(({ accepted }) => accepted === undefined);
  const notes = passed.filter((entry) => !isWarned(entry) && entry.reason !== undefined);
  return [
    { title: "Failed", entries: where("failed") },
    { title: "Pending", entries: entries.filter(({ isPending }) => isPending) },
    { title: command === "who-uses" ? "Uses" : "Warnings", entries: passed.filter(isWarned) },
    {
      title: command === "diff" ? "Not compared" : "Skipped",
      entries: where("skipped").filter(({ isPending }) => !isPending),
    },
    { title: "Accepted", entries: entries.filter(({ accepted }) => accepted !== undefined) },
    { title: "Notes", entries: notes, isFolded: true },
  ];
}

const shorten = (text: string): string =>
  text.length > LONGEST_ENTRY ? `${text.slice(0, LONGEST_ENTRY).toWellFormed()}…` : text.trimEnd();

/** Writes Markdown for a pull request or a job summary. Entries that passed without a remark are only counted. */
export const markdownReporter: Reporter = (report) => {
  const { command, isSuccess, summary, failureReason, overview } = report;
  const blocks = [
    `### ${isSuccess ? "✅" : "❌"} mocoz ${command}`,
    summary.replace(/[\\`*_<[@]/g, "\\$&"),
    failureReason,
    overview?.markdown,
  ];
  let room = MAX_LENGTH;
  for (const { title, entries, isFolded } of sectionsOf(report).filter((each) => each.entries.length > 0)) {
    const texts = drawEntries(entries, noPaint, "outages").map(shorten);
    const shown: string[] = [];
    for (const block of texts.map(fenced)) {
      if (block.length > room) break;
      room -= block.length + 2;
      shown.push(block);
    }
    const left = texts.length - shown.length;
    if (left > 0) shown.push(`And ${left} more, which \`--reporter text\` lists.`);
    const heading = `${title} (${entries.length})`;
    const body = shown.join("\n\n");
    blocks.push(
      isFolded ? `<details><summary>${heading}</summary>\n\n${body}\n\n</details>` : `#### ${heading}\n\n${body}`,
    );
  }
  return `${blocks.filter(Boolean).join("\n\n")}\n`;
};
