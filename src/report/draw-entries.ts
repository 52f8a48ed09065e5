import { type Paint, printable, unicodeEscape } from "../json/snippet.js";
import { groupBy } from "../util/collections.js";
import { entryTitle, type ReportEntry } from "./report.js";

/** Fewer failures with one cause are each drawn in full, unless the provider could not be reached. */
const MIN_LISTED = 5;
const MAX_LISTED = 100;
const MAX_CAUSE_LENGTH = 300;

/** GitHub Actions reads a line that starts with `::`, or that has `##[`, as a command, even if it is indented. */
const withoutCommands = (text: string): string =>
  text.replace(/^([^\S\n]*):(?=:)/gm, `$1${unicodeEscape(":")}`).replaceAll("##[", `#${unicodeEscape("#")}[`);

function drawShared([first, ...others]: readonly ReportEntry[], paint: Paint): string {
  const listed = others.slice(0, MAX_LISTED).map((entry) => {
    const { file, line } = entry.position();
    return `    ${printable(entry.variation ? `${entryTitle(entry)} ${entry.reason}` : entryTitle(entry))}  ${paint("dim", printable(`${file}:${line}`))}`;
  });
  return [
    first?.draw(paint),
    `  ${paint("red", `and ${others.length} more:`)} ${printable(first?.cause?.text.slice(0, MAX_CAUSE_LENGTH) ?? "")}`,
    ...listed,
    ...(others.length > MAX_LISTED
      ? [`    and ${others.length - MAX_LISTED} others, which --reporter json lists`]
      : []),
  ].join("\n");
}

/** Formats entries for people. A failure that many entries share is drawn once, with a list of the others. */
export function drawEntries(entries: readonly ReportEntry[], paint: Paint, shared: "all" | "outages"): string[] {
  const byCause = groupBy(entries, ({ cause }) => cause?.text);
  const draw = (entry: ReportEntry): string => {
    const { cause } = entry;
    const alike = byCause.get(cause?.text) ?? [];
    const isShared = cause?.isOutage ? alike.length > 1 : shared === "all" && alike.length >= MIN_LISTED;
    if (!cause || !isShared) return entry.draw(paint);
    if (alike[0] !== entry) return "";
    if (alike.length >= MIN_LISTED) return drawShared(alike, paint);
    return `${paint("red", "✗")} ${printable(`${entryTitle(entry)} and ${alike.length - 1} more: ${cause.text}`)}`;
  };
  return entries.map(draw).filter(Boolean).map(withoutCommands);
}
