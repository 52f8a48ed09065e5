import path from "node:path";
import { listConverters } from "../../formats/built-in.js";
import type { ContractConverter } from "../../formats/converter.js";
import { tryStat } from "../../load/files.js";
import { writeFile } from "../../load/write-file.js";
import { UsageError } from "../../util/errors.js";
import { fileIn, loadForExport, printLosses } from "../exporting.js";
import { LOADING, NAMING } from "../flags.js";
import { type Command, findByName, type Invocation } from "../invocation.js";
import { writeOutput } from "../reporting.js";

function convert(invocation: Invocation): number {
  const format = invocation.text("to");
  const output = invocation.text("output");
  const writers = listConverters(invocation.config.plugins).filter(
    (each): each is Required<ContractConverter> => "write" in each,
  );
  if (format === undefined)
    throw new UsageError(`mocoz convert needs --to FORMAT: ${writers.map(({ name }) => name).join(", ")}.`);
  const writer = findByName("format to write", format, writers);
  const { files, lost } = writer.write(...loadForExport(invocation, invocation.sources()));
  if (output === undefined) {
    if (files.length > 1) throw new UsageError(`${format} is written as several files, so it needs --output FOLDER.`);
    writeOutput(files[0]?.content ?? "");
  } else {
    const isFolder = files.length > 1 || path.extname(output) === "" || tryStat(output)?.isDirectory();
    const targets = files.map((file) => ({ target: isFolder ? fileIn(output, file) : output, content: file.content }));
    const taken = targets.find(({ target }) => tryStat(target));
    if (taken && !invocation.isOn("force"))
      throw new UsageError(`${taken.target} exists. Pass --force to overwrite it.`);
    for (const { target, content } of targets) writeFile(target, content);
    for (const { target } of targets) console.log(`Wrote ${target}`);
  }
  printLosses(writer.name, lost);
  return 0;
}

export const command: Command = {
  usage: "[SOURCE…] --to FORMAT",
  about: "Write the contracts in another format",
  flags: {
    to: { value: "FORMAT", about: "json, yaml, moco, pact or wiremock" },
    output: { short: "o", value: "PATH", about: "A file or folder (default: the standard output)" },
    force: { about: "Overwrite files" },
    ...NAMING,
    ...LOADING,
  },
  run: convert,
};
