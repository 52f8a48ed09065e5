import type { Inspection } from "../contract/inspection.js";
import type { Rule } from "../contract/rule.js";
import { parseJsonPath } from "../syntax/json-path/parse.js";
import { compileXpath } from "../syntax/xml.js";
import { compileSchema } from "./json-schema.js";
import { termsOf } from "./words.js";
import { isXpath } from "./xml/rules.js";

/** Notes the paths and schemas that do not compile. The key of a header's rule is no path. */
export function inspectRules(rules: readonly Rule[], byPath: boolean, found: Inspection): void {
  for (const { path, schema, at } of rules) {
    if (byPath && isXpath(path)) found.attempt("XPath", at, () => compileXpath(path));
    else if (byPath) found.attempt("JSONPath", at, () => parseJsonPath(path));
    found.attempt("JSON Schema", at, () => termsOf(schema).schemas.map(compileSchema));
  }
}
