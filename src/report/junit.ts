import { noPaint, printable } from "../json/snippet.js";
import { escapeXml } from "../languages/xml.js";
import { describeMismatch, describeWarning } from "../model/mismatch.js";
import { groupBy } from "../util/collections.js";
import { countStatus, entryTitle, type ReportEntry, type Reporter } from "./report.js";

/** XML 1.0 cannot contain control characters, even as references, so they are written as \u escapes. */
const escapeText = (value: string): string => escapeXml(value.split("\n").map(printable).join("\n"));
const attributes = (values: Record<string, string | number>): string =>
  Object.entries(values)
    .map(([name, value]) => ` ${name}="${escapeXml(printable(String(value)))}"`)
    .join("");

const totals = (entries: readonly ReportEntry[]): Record<string, number> => ({
  tests: entries.length,
  failures: countStatus(entries, "failed"),
  errors: 0,
  skipped: countStatus(entries, "skipped"),
  time: entries.reduce((sum, { ms }) => sum + ms, 0) / 1000,
});

function testCaseContent(entry: ReportEntry): string {
  const { status, reason, mismatches, warnings = [] } = entry;
  const message = reason ?? mismatches.slice(0, 5).map(describeMismatch).join("; ");
  if (status === "failed")
    return `<failure${attributes({ message })}>${escapeText(entry.draw(noPaint) || message)}</failure>`;
  if (status === "skipped") return `<skipped${attributes({ message })}/>`;
  const remarks = [reason, ...warnings.map((warning) => `warning: ${describeWarning(warning)}`)].filter(Boolean);
  return remarks.length > 0 ? `<system-out>${escapeText(remarks.join("\n"))}</system-out>` : "";
}

function testCase(entry: ReportEntry): string {
  const { file, line } = entry.position();
  const opening = `    <testcase${attributes({ name: entry.variation ? `${entryTitle(entry)} ${entry.reason}` : entryTitle(entry), classname: file, file, line, time: entry.ms / 1000 })}`;
  const inside = testCaseContent(entry);
  return inside ? `${opening}>\n      ${inside}\n    </testcase>` : `${opening}/>`;
}

export const junitReporter: Reporter = ({ command, entries: given, failureReason, varied, summary }) => {
  const name = `mocoz ${command}`;
  // A run can fail with no failed entry. This test case is added then, so that a CI server that reads only this file
  // sees the failure.
  const failure: ReportEntry = {
    description: name,
    status: "failed",
    ms: 0,
    reason: failureReason,
    mismatches: [],
    position: () => ({ file: name, line: 1, column: 1, lineText: "", length: 1 }),
    draw: () => "",
  };
  const counts: ReportEntry = { ...failure, description: `${name} --vary`, status: "passed", reason: summary };
  const entries = [...given, ...(varied ? [counts] : []), ...(failureReason ? [failure] : [])];
  const suites = Array.from(
    groupBy(entries, (entry) => entry.position().file),
    ([file, group]) =>
      [`  <testsuite${attributes({ name: file, ...totals(group) })}>`, ...group.map(testCase), "  </testsuite>"].join(
        "\n",
      ),
  );
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${attributes({ name, ...totals(entries) })}>`,
    ...suites,
    "</testsuites>",
    "",
  ].join("\n");
};
