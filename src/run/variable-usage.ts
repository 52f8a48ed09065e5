import { namesInConditions } from "../match/conditions.js";
import { namesInPaths } from "../match/value-test.js";
import type { Contract } from "../model/contract.js";
import { isAddressVariable, type Variables } from "../model/variables.js";
import { allParts } from "../model/walk.js";
import { withOverrides } from "../requests/candidate-request.js";
import { partKindOf, variablesInParts } from "../respond/parts.js";

/** The variables that a contract uses and captures. */
export interface VariableUsage {
  required: string[];
  /** The `{names}` of a path pattern. Each is filled if it has a value, and gets a generated value otherwise. */
  optional: string[];
  captures: string[];
}

/** `isGiven` says which variables the caller or a provider state has set. Those are neither required nor captured. */
export function variableUsage(
  contract: Contract,
  variables: Variables,
  isGiven: (name: string) => boolean,
): VariableUsage {
  const conditions = contract.verify.request.length > 0 ? withOverrides(contract, 0) : contract.request;
  const parts = allParts(contract.response).filter((part) => !partKindOf(part).choose);
  const namesIn = (isCapturing: boolean): string[] =>
    variablesInParts(
      parts.filter((part) => (partKindOf(part).captures ?? false) === isCapturing),
      variables,
    );
  const isUnset = (name: string): boolean => !isAddressVariable(name) && !isGiven(name);
  const sent = namesInConditions(conditions, variables);
  const inPaths = namesInPaths(conditions);
  // If `verify.request` replaces a part of the request, the variables of that part get their values from the request
  // that is sent.
  const replaced = contract.verify.request.length > 0 ? namesInConditions(contract.request, variables) : [];
  const optional = [...inPaths.filter((name) => variables.has(name)), ...replaced].filter(
    (name) => isUnset(name) && !sent.includes(name),
  );
  const isRequested = (name: string): boolean => sent.includes(name) || optional.includes(name);
  const captures = [
    ...namesIn(true).filter((name) => isUnset(name) && !isRequested(name)),
    ...contract.verify.capture.map(({ name }) => name),
  ];
  const expected = namesIn(false).filter((name) => !captures.includes(name) && !optional.includes(name));
  return {
    required: [...new Set([...sent, ...expected])].filter(isUnset),
    optional: [...new Set(optional)],
    captures: [...new Set(captures)],
  };
}
