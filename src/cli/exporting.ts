import path from "node:path";
import type { ExportedContract, GeneratedFile, WriteOptions, Written } from "../formats/converter.js";
import { exportContracts } from "../generate/export.js";
import { printable } from "../json/snippet.js";
import { isInside } from "../load/files.js";
import { groupBy } from "../util/collections.js";
import { UsageError } from "../util/errors.js";
import type { Invocation } from "./invocation.js";
import { loadAndWarn } from "./reporting.js";

const MAX_NAMES = 5;

export function loadForExport(invocation: Invocation, sources: readonly string[]): [ExportedContract[], WriteOptions] {
  const { contracts } = loadAndWarn(invocation, sources);
  if (contracts.length === 0) throw new UsageError("There are no contracts to write.");
  return [
    exportContracts(contracts, process.cwd()),
    { consumer: invocation.text("consumer") ?? "consumer", provider: invocation.text("provider") ?? "provider" },
  ];
}

export function fileIn(folder: string, { name }: GeneratedFile): string {
  if (!isInside(folder, path.resolve(folder, name)))
    throw new UsageError(`The generated file "${name}" would be outside ${folder}.`);
  return path.join(folder, name);
}

/** Lists what a format cannot express. It goes to standard error, so that the output can be piped. */
export function printLosses(format: string, lost: Written["lost"]): void {
  if (lost.length > 0) console.error(`${format} cannot express:`);
  for (const [what, group] of groupBy(lost, (each) => each.what)) {
    const names = [...new Set(group.map(({ description }) => description))];
    console.error(
      printable(
        `  ${what}: ${names.slice(0, MAX_NAMES).join(", ")}${names.length > MAX_NAMES ? ` and ${names.length - MAX_NAMES} more` : ""}`,
      ),
    );
  }
}
