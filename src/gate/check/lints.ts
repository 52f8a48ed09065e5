import { parseJson } from "../../json/parse.js";
import { isObject, type JsonKey } from "../../json/value.js";
import type { LazyContractFile } from "../../load/contract-file.js";
import { FileError, locateFile, tryStat } from "../../load/files.js";
import type { Contract } from "../../model/contract.js";
import type { ContractProblem } from "../../model/mismatch.js";
import { referencedFiles } from "../../model/walk.js";

export function findMissingFiles(contract: Contract): ContractProblem[] {
  return referencedFiles(contract).flatMap(({ use, file }): ContractProblem[] => {
    try {
      const stat = use === "prefix" ? undefined : tryStat(locateFile(file));
      if (use === "folder" ? stat?.isDirectory() : use !== "body" || stat?.isFile()) return [];
      throw new FileError(`the ${use === "folder" ? "folder" : "file"} "${file.name}" does not exist`);
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      return [{ severity: "error", message: `Missing file: ${error.message}`, position: file.at.position() }];
    }
  });
}

function countColons(text: string): number {
  let count = 0;
  for (let at = text.indexOf(":"); at >= 0; at = text.indexOf(":", at + 1)) count++;
  return count;
}

/**
 * How many colons the JSON text of a value has: one for each member, and those inside strings. If the file has no more
 * than that, it has no duplicate key and need not be parsed a second time.
 */
function countExpectedColons(value: unknown): number {
  if (typeof value === "string") return countColons(value);
  if (Array.isArray(value)) return value.reduce((sum: number, item) => sum + countExpectedColons(item), 0);
  let count = 0;
  if (isObject(value)) for (const key in value) count += 1 + countColons(key) + countExpectedColons(value[key]);
  return count;
}

export function findDuplicateKeys(file: LazyContractFile): ContractProblem[] {
  const found: ContractProblem[] = [];
  const report = (key: JsonKey, start: number, end: number): unknown =>
    found.push({
      severity: "warning",
      message: `The key "${key}" is written twice. Only the last counts.`,
      position: file.source.position({ start, end }),
    });
  if (file.isYaml) for (const { key, start, end } of file.repeatedYamlKeys) report(key, start, end);
  else if (/\.jsonc?$/i.test(file.path) && file.data && countExpectedColons(file.data) !== countColons(file.text)) {
    parseJson(file.text, {
      lenient: true,
      onMember: ({ key, keyStart, repeated }) => repeated && report(key, keyStart, keyStart + String(key).length + 2),
    });
  }
  return found;
}
