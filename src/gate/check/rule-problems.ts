import type { Json } from "../../json/value.js";
import { parseXml } from "../../languages/xml.js";
import { unlessMissing } from "../../load/files.js";
import { jsonSample } from "../../match/kinds/json.js";
import { xmlSample } from "../../match/kinds/xml.js";
import type { Condition } from "../../model/condition.js";
import type { Contract } from "../../model/contract.js";
import { type ContractProblem, describeMismatch, type Mismatch } from "../../model/mismatch.js";
import type { Rule } from "../../model/rule.js";
import type { Variables } from "../../model/variables.js";
import { contractConditions, jsonConditionIn } from "../../model/walk.js";
import { containsTemplate, listJsonExamples } from "../../respond/json-examples.js";
import { requestedSkipReason } from "../../run/step.js";
import { checkShape } from "../../shape/check.js";
import { compileShape, type ShapeOptions } from "../../shape/compile.js";
import { lintRule, lintRules } from "../../shape/lint.js";
import { XmlShape } from "../../shape/xml/xml-shape.js";
import { tryParse } from "../../util/errors.js";

type IsPlaceholder = (text: string) => boolean;

/** Turns mismatches into problems. The value of a variable or a template is not known here, so it breaks no rule. */
const brokenRules = (mismatches: readonly Mismatch[], isPlaceholder: IsPlaceholder): ContractProblem[] =>
  mismatches
    .filter(({ actual }) => !(typeof actual === "string" && isPlaceholder(actual)))
    .map((mismatch) => ({
      severity: "error",
      message: `The example breaks its own rule. ${describeMismatch(mismatch)}`,
      position: mismatch.at.position(),
    }));

function problemsInJson(
  example: Json,
  rules: readonly Rule[],
  options: Required<Pick<ShapeOptions, "at" | "isPlaceholder">>,
  checksExample: boolean,
): ContractProblem[] {
  const problems = lintRules(example, rules, options);
  if (!checksExample || problems.some(({ severity }) => severity === "error")) return problems;
  return [
    ...problems,
    ...brokenRules(checkShape(compileShape(example, rules, options), example), options.isPlaceholder),
  ];
}

function problemsInCondition(condition: Condition, isPlaceholder: IsPlaceholder): ContractProblem[] {
  const { at } = condition;
  const json = jsonConditionIn(condition);
  if (json?.rules.length) return problemsInJson(jsonSample(json), json.rules, { at: json.at, isPlaceholder }, true);
  if (condition.kind !== "xml" || !condition.rules?.length) return [];
  const example = parseXml(xmlSample(condition.sample));
  const shape = new XmlShape(example, condition.rules, { at, trimsText: true });
  return [...condition.rules.flatMap(lintRule), ...brokenRules(shape.check(example), isPlaceholder)];
}

function problemsInResponse(contract: Contract, hasVariable: IsPlaceholder): ContractProblem[] {
  const { match } = contract.verify;
  const bodies = match.length > 0 ? listJsonExamples(contract) : [];
  if (bodies.length === 0) return match.flatMap(lintRule);
  // If the contract is verified, `check` already compares the mock's response with the rules when it simulates
  // `verify`.
  const checksExample = requestedSkipReason(contract) !== undefined;
  return bodies.flatMap(({ example, isTemplate, at }) =>
    problemsInJson(example, match, { at, isPlaceholder: isTemplate ? containsTemplate : hasVariable }, checksExample),
  );
}

/**
 * Finds examples that break their rules, rules that contradict each other, and schemas that check less than they seem
 * to.
 */
export function findRuleProblems(contract: Contract, variables: Variables): ContractProblem[] {
  const hasVariable: IsPlaceholder = (text) => variables.namesIn(text).length > 0;
  // A broken path, schema or file is ignored here, because it is reported when the contract is inspected for defects.
  const unlessBroken = (find: () => ContractProblem[]): ContractProblem[] => unlessMissing(() => tryParse(find)) ?? [];
  return [
    ...contractConditions(contract).flatMap((condition) =>
      unlessBroken(() => problemsInCondition(condition, hasVariable)),
    ),
    ...unlessBroken(() => problemsInResponse(contract, hasVariable)),
    ...contract.verify.matchHeaders.flatMap(lintRule),
  ];
}
