import { parseJson } from "../../contract/json/parse.js";
import type { Key } from "../../contract/json/value.js";
import type { Problem } from "../../contract/mismatch.js";
import type { Contract } from "../../contract/model.js";
import { filesOf } from "../../contract/walk.js";
import type { OpenFile } from "../../load/contract-file.js";
import { FileError, locateFile, statOf } from "../../load/files.js";

export function missingFiles(contract: Contract): Problem[] {
  return filesOf(contract).flatMap(({ use, file }): Problem[] => {
    try {
      const stat = use === "prefix" ? undefined : statOf(locateFile(file));
      if (use === "folder" ? stat?.isDirectory() : use !== "body" || stat?.isFile()) return [];
      throw new FileError(`the ${use === "folder" ? "folder" : "file"} "${file.name}" does not exist`);
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      return [{ severity: "error", message: `Missing file: ${error.message}`, position: file.at.position() }];
    }
  });
}

export function duplicateKeys(file: OpenFile): Problem[] {
  const found: Problem[] = [];
  const report = (key: Key, start: number, end: number): unknown =>
    found.push({
      severity: "warning",
      message: `The key "${key}" is written twice. Only the last counts.`,
      position: file.source.position({ start, end }),
    });
  if (file.isYaml) for (const { key, start, end } of file.repeatedYamlKeys) report(key, start, end);
  else if (/\.jsonc?$/i.test(file.path) && file.data) {
    parseJson(file.text, {
      lenient: true,
      onMember: ({ key, keyStart, repeated }) => repeated && report(key, keyStart, keyStart + String(key).length + 2),
    });
  }
  return found;
}
