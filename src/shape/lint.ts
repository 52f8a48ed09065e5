import { printJson } from "../json/print.js";
import { isObject, type Json, type JsonObject } from "../json/value.js";
import { parseJsonPath } from "../languages/json-path/parse.js";
import { compileXpath } from "../languages/xml.js";
import type { ContractProblem } from "../model/mismatch.js";
import type { ProblemCollector } from "../model/problem-collector.js";
import type { Rule } from "../model/rule.js";
import { schemaLimitation } from "../schema/ajv.js";
import { numericArguments } from "../schema/conjunction.js";
import { SchemaResolver } from "../schema/resolver.js";
import { compileSchema } from "../schema/validate.js";
import { groupBy } from "../util/collections.js";
import { compileShape, type ShapeOptions } from "./compile.js";
import type { ExampleNode } from "./example-node.js";
import type { RuleCursor } from "./rule-cursor.js";
import { parseRuleTerms, type RuleWord } from "./rule-terms.js";
import { isXpath } from "./xml/rules.js";

type RuleProblem = Omit<ContractProblem, "position"> & { rule: Rule };

const CONFLICTING_WORDS: [RuleWord, RuleWord][] = [
  ["like", "exact"],
  ["map", "exact"],
  ["map", "anyOrder"],
  ["map", "contains"],
];
const BOUNDS = [
  ["minimum", "maximum"],
  ["minLength", "maxLength"],
  ["minItems", "maxItems"],
  ["minProperties", "maxProperties"],
] as const;
const CONTENT_KEYWORD =
  /^(items|prefixItems|contains|properties|(additional|pattern)Properties|const|enum|if|unevaluated.*)$/;

const declaredTypes = ({ type }: JsonObject): string[] =>
  [type ?? []].flat().map((each) => String(each).replace("integer", "number"));

/** Describes why these words and schemas contradict each other, if they do. */
function findConflict(words: ReadonlySet<RuleWord>, schemas: readonly JsonObject[]): string | undefined {
  const other = [...words].find((word) => word !== "absent" && word !== "optional");
  if (words.has("absent") && (other || schemas.length > 0)) return `"absent" and ${other ? `"${other}"` : "a schema"}`;
  const pair = CONFLICTING_WORDS.find((conflict) => conflict.every((word) => words.has(word)));
  if (pair) return `"${pair[0]}" and "${pair[1]}"`;
  const byWords = [words.has("map") ? ["object"] : [], words.has("anyOrder") || words.has("contains") ? ["array"] : []];
  const [first, ...rest] = [...byWords, ...schemas.map(declaredTypes)].filter((types) => types.length > 0);
  if (first && !first.some((type) => rest.every((types) => types.includes(type))))
    return `the types ${[...new Set([first, ...rest].flat())].join(" and ")}`;
  const all = (keyword: string): number[] => numericArguments(schemas, keyword);
  const crossed = BOUNDS.find(([least, most]) => Math.max(...all(least)) > Math.min(...all(most)));
  if (crossed) return `a ${crossed[0]} above the ${crossed[1]}`;
  const none = BOUNDS.slice(1).find(([, most]) => words.has("notEmpty") && all(most).includes(0));
  return none && `"notEmpty" and a ${none[1]} of 0`;
}

function problemsAt({ cursors, example }: ExampleNode): RuleProblem[] {
  const ending = cursors.filter(({ steps }) => steps.length === 0);
  const rule = ending.at(-1)?.rule;
  if (!rule) return [];
  const warn = (message: string): RuleProblem[] => [{ severity: "warning", rule, message }];
  const words = new Set(ending.flatMap((cursor) => cursor.rule.words));
  const schemas = ending.flatMap((cursor) => cursor.rule.schemas);
  const isExactly = (word: RuleWord) => (cursor: RuleCursor) => cursor.isDefinite && cursor.rule.words.includes(word);
  // `exact` on one item does not conflict with a `like` that reaches it through a wildcard.
  if (
    !ending.some(isExactly("like")) &&
    !ending.some(({ rule }) => rule.words.includes("like") && rule.words.includes("exact"))
  )
    words.delete("like");
  const below = cursors.find(({ steps, isDefinite }) => steps.length > 0 && isDefinite && steps[0]?.kind !== "descend");
  const conflict =
    words.has("absent") && below ? `"absent" and the rule for ${below.rule.path}` : findConflict(words, schemas);
  if (conflict)
    return [{ severity: "error", rule, message: `The rules for ${rule.path} contradict each other: ${conflict}.` }];
  const limitation = schemas.map(schemaLimitation).find(Boolean);
  if (limitation) return warn(`In the schema for ${rule.path}, ${limitation}.`);
  const hasOtherWords = ending.some((cursor) =>
    cursor.rule.words.some((word) => !/^(optional|nullable|notEmpty)$/.test(word)),
  );
  const hasMembers = (Array.isArray(example) || isObject(example)) && Object.keys(example).length > 0;
  const checksContent = schemas
    .flatMap((schema) => new SchemaResolver(schema).possibleParts(schema))
    .some((part) => Object.keys(part).some((key) => CONTENT_KEYWORD.test(key)));
  if (hasMembers && schemas.length > 0 && !hasOtherWords && !checksContent && ending.length === cursors.length) {
    return warn(
      `This schema takes the place of the example at ${rule.path}, and says nothing of what is in it. To check that too, write ["like", …].`,
    );
  }
  const hasOnlyWords =
    schemas.length === 0 && ending.length === cursors.length && ending.every(({ isDefinite }) => isDefinite);
  const isEmptyContainer =
    !hasMembers && ((Array.isArray(example) && words.has("like")) || (isObject(example) && words.has("map")));
  if (hasOnlyWords && !words.has("any") && (isEmptyContainer || (example === null && words.has("nullable")))) {
    return warn(
      `The example at ${rule.path} is ${printJson(example ?? null)}, so it does not say what else may come there. Give it a value, or add a schema.`,
    );
  }
  const needsExample =
    schemas.length === 0 && !words.has("any") && !words.has("absent") && ending.length === cursors.length;
  if (example === undefined && needsExample && ending.every(({ isDefinite }) => isDefinite))
    return warn(`The example has no value at ${rule.path}, so this rule has nothing to go by.`);
  return [];
}

/** Finds rules that contradict each other, and rules that check less than they seem to. */
export function lintRules(example: Json | undefined, rules: readonly Rule[], options: ShapeOptions): ContractProblem[] {
  const problems: RuleProblem[] = [];
  // Extra keys are allowed here, so that a rule for a key which the example lacks is reached too.
  compileShape(example, rules, { ...options, extraKeys: true, onNode: (node) => problems.push(...problemsAt(node)) });
  const distinct = [...groupBy(problems, ({ message }) => message).values()].flatMap((same) => same.slice(0, 1));
  return distinct.map(({ severity, message, rule }) => ({ severity, message, position: rule.at.position() }));
}

/** Finds contradictions inside a single rule, such as the rule for a header or an XPath. */
export function lintRule({ path, schema, at }: Rule): ContractProblem[] {
  const { words, schemas } = parseRuleTerms(schema);
  const conflict = findConflict(new Set(words), schemas);
  const message = `The rules for ${path} contradict each other: ${conflict}.`;
  return conflict ? [{ severity: "error", message, position: at.position() }] : [];
}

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
