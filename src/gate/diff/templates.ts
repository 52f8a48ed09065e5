import { decodeFile } from "../../http/charset.js";
import { printPath } from "../../json/print.js";
import { type Json, mapLeaves, valueAt } from "../../json/value.js";
import { readFileRef } from "../../load/files.js";
import type { BodyPart, ResponsePart } from "../../model/response-part.js";

const DIRECTIVE = /<[#@]|\{\{~?[#^{]/;
const SOLE_EXPRESSION = /^(?:\$\{.*\}|\{\{.*\}\})$/s;
const QUOTED = /"(?:\$\{[^}]*\}|\{\{.*?\}\}|[^"\\]|\\.)*"/g;

/** Whether a template only fills in strings, so that every request gets a body of the same structure. */
function onlyFillsText(source: string): boolean {
  if (DIRECTIVE.test(source)) return false;
  return /^\s*</.test(source) || !/\$\{|\{\{/.test(source.replace(QUOTED, ""));
}

/**
 * The leaves of a `json_template` that are a single expression, and so may have any type. Only those that the old
 * example also has count.
 */
function findUntypedLeaves(template: Json, example: Json | undefined): string[] {
  const leaves: string[] = [];
  mapLeaves(template, (leaf, path) => {
    const general = path.map((key) => (typeof key === "number" ? 0 : key));
    if (typeof leaf === "string" && SOLE_EXPRESSION.test(leaf) && valueAt(example, general) !== undefined)
      leaves.push(printPath(path) + leaf);
    return leaf;
  });
  return leaves;
}

function findRequestDependentValues({ content }: BodyPart, example: Json | undefined): string[] | undefined {
  if (content.kind === "jsonTemplate") return findUntypedLeaves(content.value, example);
  if (content.kind === "text")
    return content.text.kind === "literal" || onlyFillsText(content.text.source) ? [] : undefined;
  if (content.kind !== "file") return content.kind === "json" || content.kind === "bytes" ? [] : undefined;
  if (content.name.kind !== "literal") return undefined;
  const file = { name: content.name.text, folders: content.folders };
  return !content.templating || onlyFillsText(decodeFile(readFileRef(file)).text) ? [] : undefined;
}

/**
 * Whether comparing one response of each version is enough: wherever the request can change the body's structure, it
 * does so in the same way in both.
 */
export function dependOnRequestAlike(
  old: readonly ResponsePart[],
  now: readonly ResponsePart[],
  oldExample: Json | undefined,
): boolean {
  const dependent = [old, now].map((parts) =>
    parts.filter((part) => part.kind === "body").map((body) => findRequestDependentValues(body, oldExample)),
  );
  return (
    !dependent.flat().includes(undefined) && String(dependent[0]?.flat().sort()) === String(dependent[1]?.flat().sort())
  );
}
