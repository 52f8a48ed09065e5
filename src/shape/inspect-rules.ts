import { parseJsonPath } from "../languages/json-path/parse.js";
import { compileXpath } from "../languages/xml.js";
import type { ProblemCollector } from "../model/problem-collector.js";
import type { Rule } from "../model/rule.js";
import { compileSchema } from "../schema/validate.js";
import { parseRuleTerms } from "./rule-terms.js";
import { isXpath } from "./xml/rules.js";

/** Reports the paths and schemas of rules that do not compile. `keys` is the language of the rules' paths. */
export function inspectRules(
  rules: readonly Rule[],
  keys: "JSONPath" | "XPath" | "either" | "header",
  found: ProblemCollector,
): void {
  for (const { path, schema, at } of rules) {
    if (keys === "XPath" || (keys === "either" && isXpath(path)))
      found.tryCompile("XPath", at, () => compileXpath(path));
    else if (keys !== "header") found.tryCompile("JSONPath", at, () => parseJsonPath(path));
    found.tryCompile("JSON Schema", at, () => parseRuleTerms(schema).schemas.map(compileSchema));
  }
}
