import { prettyJson } from "../contract/json/print.js";
import { fromPlain } from "../contract/json/value.js";
import { reportOf } from "../contract/mismatch.js";
import { countsOf, type Reporter } from "./report.js";

export const jsonReporter: Reporter = ({ entries, verdict }) => {
  const results = entries.map(({ description, status, severity, ms, reason, mismatches, replay, position }) => {
    const { file, line } = position();
    // JSON has no word for an absent value, so it is null here, and the message tells the two apart.
    const differences = mismatches
      .map(reportOf)
      .map((each) => ({ ...each, expected: each.expected ?? null, actual: each.actual ?? null }));
    return { description, file, line, status, severity, ms, reason, mismatches: differences, replay };
  });
  return `${prettyJson(fromPlain({ ...countsOf(entries), reason: verdict, results }, -8))}\n`;
};
