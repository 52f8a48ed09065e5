import { parseJson } from "../contract/json/parse.js";
import { isObject, type Json, type Key, mapLeaves } from "../contract/json/value.js";
import type { Problem } from "../contract/mismatch.js";
import type { Contract } from "../contract/model.js";
import type { Place } from "../contract/place.js";
import { conditionsOf, filesOf, partsOf } from "../contract/walk.js";
import { decodeFile } from "../http/charset.js";
import type { OpenFile } from "../load/contract-file.js";
import { Defects } from "../load/defects.js";
import { FileError, locateFile, readFileRef, statOf } from "../load/files.js";
import { jsonSample, xmlSample } from "../match/samples.js";
import { javaRegex } from "../syntax/regex/regex.js";
import { compileTemplate } from "../syntax/template/template.js";
import { parseXml } from "../syntax/xml.js";

const REGEX_TEXT = /\.[*+]|\\[dws.]|\[\^?\w-\w|\[\^|^\/?\^|\(.*\|.*\)|\/\*+(?:\/|$)/;
const OPERATOR_KEY = /^(match|startsWith|endsWith|contain|exist)$/;

const warning = (at: Place, message: string): Problem => ({ severity: "warning", message, position: at.position() });

function operatorsIn(value: Json, path: Key[] = []): Key[][] {
  const entries: [Key, Json][] = Array.isArray(value)
    ? [...value.entries()]
    : isObject(value)
      ? Object.entries(value)
      : [];
  const [first] = entries;
  if (entries.length === 1 && OPERATOR_KEY.test(String(first?.[0])) && typeof first?.[1] !== "object") return [path];
  return entries.flatMap(([key, item]) => operatorsIn(item, [...path, key]));
}

/** What is legal, and almost never what its author meant. */
export function likelySlips(contract: Contract): Problem[] {
  const found: Problem[] = [];
  for (const condition of conditionsOf(contract)) {
    const { at } = condition;
    if (
      condition.kind === "value" &&
      condition.field === "uri" &&
      condition.operator === "eq" &&
      typeof condition.operand === "string"
    ) {
      if (REGEX_TEXT.test(condition.operand))
        found.push(
          warning(at, 'This uri is compared as plain text. For a pattern, write { "match": "…" } or { "path": "…" }.'),
        );
      else if (condition.operand.includes("?"))
        found.push(
          warning(
            at,
            'A uri is compared without its query string, so this one never matches. Move the query to "queries".',
          ),
        );
    }
    for (const path of condition.kind === "json" && "value" in condition.sample
      ? operatorsIn(condition.sample.value)
      : []) {
      found.push(warning(at.below(path), 'Inside "json" an operator is plain data. Use "json_paths" for it.'));
    }
  }
  for (const part of partsOf(contract)) {
    if (part.kind !== "body" || part.content.kind !== "json") continue;
    mapLeaves(part.content.value, (leaf, path) => {
      if (typeof leaf === "string" && /\$\{\s*(req\b|now\(|random\()/.test(leaf))
        found.push(
          warning(part.at.below(path), 'Plain "json" is sent as it is written. For templates, use "json_template".'),
        );
      return leaf;
    });
  }
  if (!contract.hasResponse) found.push(warning(contract.at, "This contract has no response."));
  return found;
}

/** Files that are missing, and files whose content does not compile. */
export function fileFaults(contract: Contract): Problem[] {
  const missing = filesOf(contract).flatMap(({ use, file }): Problem[] => {
    try {
      const stat = use === "prefix" ? undefined : statOf(locateFile(file));
      if (use === "folder" ? stat?.isDirectory() : use !== "body" || stat?.isFile()) return [];
      throw new FileError(`the ${use === "folder" ? "folder" : "file"} "${file.name}" does not exist`);
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      return [{ severity: "error", message: `Missing file: ${error.message}`, position: file.at.position() }];
    }
  });
  if (missing.length > 0) return missing;
  const defects = new Defects();
  for (const condition of conditionsOf(contract)) {
    if (condition.kind === "json" && !("value" in condition.sample))
      defects.attempt("JSON in this file", condition.at, () => jsonSample(condition));
    if (condition.kind === "xml" && typeof condition.sample !== "string")
      defects.attempt("XML in this file", condition.at, () => parseXml(xmlSample(condition.sample)));
    const pattern = condition.kind === "value" && condition.operator === "match" ? condition.operand : "";
    if (typeof pattern !== "string")
      defects.attempt("regular expression in this file", condition.at, () =>
        javaRegex(readFileRef(pattern).toString()),
      );
  }
  for (const part of partsOf(contract)) {
    if (
      part.kind !== "body" ||
      part.content.kind !== "file" ||
      !part.content.templateVars ||
      part.content.name.kind !== "literal"
    )
      continue;
    const file = { name: part.content.name.text, folders: part.content.folders };
    defects.attempt("template in this file", part.at, () =>
      compileTemplate(decodeFile(readFileRef(file), part.charset).text),
    );
  }
  return defects.problems;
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
