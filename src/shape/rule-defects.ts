import type { Inspection } from "../contract/inspection.js";
import type { Rule } from "../contract/rule.js";
import { parseJsonPath } from "../syntax/json-path/parse.js";
import { compileSchema } from "./json-schema.js";

export function inspectRules(rules: readonly Rule[], byPath: boolean, found: Inspection): void {
  for (const { path, schema, at } of rules) {
    if (byPath) found.attempt("JSONPath", at, () => parseJsonPath(path));
    if (schema !== "like") found.attempt("JSON Schema", at, () => compileSchema(schema));
  }
}
