import type { Place } from "../../json/place.js";
import { toText } from "../../json/print.js";
import { type JsonKey, valueAt } from "../../json/value.js";
import { type JsonPathStep, leadsTo, parseJsonPath } from "../../languages/json-path/parse.js";
import { jsonSample } from "../../match/kinds/json.js";
import { type MockRequest, NO_BYTES } from "../../match/request.js";
import type { JsonCondition } from "../../model/condition.js";
import type { Rule } from "../../model/rule.js";
import { isCredential } from "../../model/value-heuristics.js";
import { requestShape } from "../../shape/contract-shapes.js";
import { matchesShape } from "../../shape/matcher.js";
import { replaceBody } from "../request-fields.js";
import { type ChangeContext, changeJson, type RequestChange } from "./request-change.js";
import { findValueChanges } from "./value-changes.js";

/** Returns the place of the most specific rule for a path, or else that of the example's value. */
function placeOfRule({ rules, at }: JsonCondition, path: readonly JsonKey[]): Place {
  const stepsOf = (rule: Rule): readonly JsonPathStep[] => parseJsonPath(rule.path).steps;
  const own = rules.filter((rule) => leadsTo(stepsOf(rule), path));
  const [rule] = own.toSorted((a, b) => stepsOf(b).length - stepsOf(a).length);
  return rule ? rule.at.ofValue(path.slice(stepsOf(rule).length)) : at.below(path);
}

/** Lists the changes to the example's JSON body, by the rules of one condition. */
export function jsonChanges(condition: JsonCondition, { example, hasVariable }: ChangeContext): RequestChange[] {
  const { json } = example;
  const written = jsonSample(condition);
  const shape = requestShape(condition, written, { isPlaceholder: hasVariable });
  if (json === undefined || !matchesShape(shape, json)) return [];
  const mustStay = (path: readonly JsonKey[]): boolean => {
    const own = valueAt(written, path);
    return (typeof own === "string" && hasVariable(own)) || (path.length > 0 && isCredential(path, toText(own ?? "")));
  };
  return findValueChanges(shape, json)
    .filter(({ path }) => !mustStay(path))
    .map((change) => ({
      kind: change.kind,
      path: ["json", ...change.path],
      description: change.description,
      at: placeOfRule(condition, change.path),
      apply: (request) => changeJson(request, [change]),
      jsonEdit: change,
    }));
}

/** Lists the changes to the body as a whole. */
export function wholeBodyChanges({ example }: ChangeContext, at: Place, isOptional: boolean): RequestChange[] {
  if (!example.hasBody) return [];
  const absent: RequestChange = {
    kind: isOptional ? "stated" : "invalid",
    path: ["body"],
    description: "is absent",
    at,
    apply: (request) => replaceBody(request, NO_BYTES),
  };
  const cut = (request: MockRequest): MockRequest => replaceBody(request, Buffer.from(`{${request.text.slice(0, -1)}`));
  const notJson: RequestChange = { kind: "invalid", path: ["body"], description: "is not JSON", at, apply: cut };
  return example.json === undefined ? [absent] : [absent, notJson];
}
