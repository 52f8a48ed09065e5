import fs from "node:fs";
import { noPaint } from "../json/snippet.js";
import { tryStat } from "../load/files.js";
import { type ContractSet, loadContracts } from "../load/load.js";
import { writeFile } from "../load/write-file.js";
import { drawProblem } from "../model/mismatch.js";
import { githubReporter } from "../report/github.js";
import { jsonReporter } from "../report/json.js";
import { junitReporter } from "../report/junit.js";
import { markdownReporter } from "../report/markdown.js";
import type { Report, Reporter } from "../report/report.js";
import { paintFor, textReporter } from "../report/terminal.js";
import { errorMessage, MocozError, UsageError, unlessThrown } from "../util/errors.js";
import { findByName, type Invocation } from "./invocation.js";

const REPORTERS = Object.entries({
  text: textReporter,
  json: jsonReporter,
  junit: junitReporter,
  github: githubReporter,
  markdown: markdownReporter,
}).map(([name, write]) => ({ name, write }));

interface Destination {
  name: string;
  write: Reporter;
  file: string | undefined;
}

const isForMachines = ({ name }: Destination): boolean => name === "json" || name === "junit";

/** Node's stream for a file drops the rest of a text that does not fit at once. Writing directly reports the error. */
export function writeOutput(text: string): void {
  try {
    if (fs.fstatSync(process.stdout.fd).isFile()) fs.writeFileSync(process.stdout.fd, text);
    else process.stdout.write(text);
  } catch (error) {
    throw new UsageError(`Cannot write to the standard output: ${errorMessage(error)}`);
  }
}

function hasContracts(file: string): boolean {
  const loaded = tryStat(file)?.isFile() ? unlessThrown(MocozError, () => loadContracts([file])) : undefined;
  return loaded !== undefined && loaded.contracts.length > 0;
}

/** Checks the reporter flags, and returns a function that writes a report and returns the exit code. */
export function createReportWriter(invocation: Invocation): (report: Report) => number {
  const written = invocation.list("reporter").flatMap((each) => each.split(","));
  const destinations = (written.length > 0 ? written : ["text"]).map((each): Destination => {
    const [name = "", ...file] = each.split("=");
    return { ...findByName("reporter", name.trim(), REPORTERS), file: file.join("=") || undefined };
  });
  for (const file of invocation.list("output")) {
    const open = destinations.filter((each) => each.file === undefined);
    const destination = open.find(isForMachines) ?? open[0];
    if (!destination) throw new UsageError(`No reporter is left to write ${file}.`);
    destination.file = file;
  }
  const taken = destinations.find(({ file }) => file !== undefined && hasContracts(file));
  if (taken) throw new UsageError(`${taken.file} has contracts, so a report does not replace it.`);
  const onScreen = destinations.filter(({ file }) => file === undefined);
  if (onScreen.length > 1 && onScreen.some(isForMachines))
    throw new UsageError(
      "A JSON or JUnit report cannot share the standard output. Give it a file: --reporter junit=report.xml",
    );
  if (onScreen.length === 0) destinations.push({ name: "text", write: textReporter, file: undefined });
  return (report) => {
    for (const { write, file } of destinations)
      if (file === undefined) writeOutput(write(report, paintFor(process.stdout)));
    for (const { write, file } of destinations) if (file !== undefined) writeFile(file, write(report, noPaint));
    return report.isSuccess ? 0 : 1;
  };
}

/** Loads the sources, and prints their warnings to standard error, where they do not disturb a report. */
export function loadAndWarn(invocation: Invocation, sources: readonly string[]): ContractSet {
  const set = loadContracts(sources, invocation.loadOptions);
  for (const problem of set.problems)
    if (problem.severity !== "note") console.error(drawProblem(problem, paintFor(process.stderr)));
  return set;
}
