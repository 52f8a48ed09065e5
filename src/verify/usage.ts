import { unlessMalformed } from "../contract/errors.js";
import { stringsIn } from "../contract/json/value.js";
import type { Condition, Contract, Part, ValueTest } from "../contract/model.js";
import { isAddress, type Variables } from "../contract/variables.js";
import { allConditions, allParts } from "../contract/walk.js";
import { FileError } from "../load/files.js";
import { TAKES_VARIABLES } from "../match/operators.js";
import { jsonSample, xmlSample } from "../match/samples.js";
import { jsonOfBody } from "../respond/json-file.js";
import { antPath } from "../syntax/ant-path.js";
import { withOverrides } from "./request/request.js";

/** What a contract does with variables. */
export interface Usage {
  needs: string[];
  /** The `{names}` of a path pattern: filled if they have a value, and made up if not. */
  likes: string[];
  captures: string[];
}

function namesInCondition(condition: Condition, variables: Variables): string[] {
  const inTest = ({ operator, operand }: ValueTest, place?: "body"): string[] =>
    typeof operand === "string" && TAKES_VARIABLES.includes(operator) ? variables.namesIn(operand, place) : [];
  try {
    if (condition.kind === "value") return inTest(condition, condition.field === "text" ? "body" : undefined);
    if (condition.kind === "exactQueries")
      return [...condition.queries.values()].flat().flatMap((test) => inTest(test));
    if (condition.kind === "xml") return variables.namesIn(xmlSample(condition.sample), "body");
    return condition.kind === "json"
      ? stringsIn(unlessMalformed(() => jsonSample(condition)) ?? null).flatMap((text) => variables.namesIn(text))
      : [];
  } catch (error) {
    // Building the request reports the file.
    if (error instanceof FileError) return [];
    throw error;
  }
}

export const namesInHeader = (part: Part, variables: Variables): string[] =>
  part.kind === "header" && part.value.kind === "literal" ? variables.namesIn(part.value.text) : [];

export function namesInBody(part: Part, variables: Variables): string[] {
  if (part.kind === "cookie") return part.value.kind === "literal" ? variables.namesIn(part.value.text) : [];
  if (part.kind === "body" && part.content.kind === "text")
    return part.content.text.kind === "literal" ? variables.namesIn(part.content.text.text, "body") : [];
  const written = part.kind === "body" && part.content.kind === "json" ? part.content.value : jsonOfBody(part);
  return stringsIn(written ?? null).flatMap((text) => variables.namesIn(text));
}

/** `isGiven` tells the variables that the caller or a provider state has set. */
export function usageOf(contract: Contract, variables: Variables, isGiven: (name: string) => boolean): Usage {
  const conditions = allConditions(contract.verify.request.length > 0 ? withOverrides(contract, 0) : contract.request);
  const parts = allParts(contract.response);
  const isOpen = (name: string): boolean => !isAddress(name) && !isGiven(name);
  const sent = conditions.flatMap((condition) => namesInCondition(condition, variables));
  const inPaths = conditions.flatMap((each) =>
    each.kind === "value" && each.operator === "path" && typeof each.operand === "string"
      ? antPath(each.operand).names
      : [],
  );
  // Where verify.request stands in for a part, the variables of that part are read from the request that is sent.
  const replaced =
    contract.verify.request.length > 0
      ? allConditions(contract.request).flatMap((condition) => namesInCondition(condition, variables))
      : [];
  const likes = [...inPaths.filter((name) => variables.has(name)), ...replaced].filter(
    (name) => isOpen(name) && !sent.includes(name),
  );
  const isRequested = (name: string): boolean => sent.includes(name) || likes.includes(name);
  const captures = [
    ...parts.flatMap((part) => namesInHeader(part, variables)).filter((name) => isOpen(name) && !isRequested(name)),
    ...contract.verify.capture.map(({ name }) => name),
  ];
  const expected = parts
    .flatMap((part) => namesInBody(part, variables))
    .filter((name) => !captures.includes(name) && !likes.includes(name));
  return {
    needs: [...new Set([...sent, ...expected])].filter(isOpen),
    likes: [...new Set(likes)],
    captures: [...new Set(captures)],
  };
}
