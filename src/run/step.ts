import { namesInConditions } from "../match/conditions.js";
import { namesInPaths } from "../match/value-test.js";
import type { Contract } from "../model/contract.js";
import { channelParameters } from "../model/message.js";
import { isAddressVariable, type Variables } from "../model/variables.js";
import { allParts, containsFunction } from "../model/walk.js";
import type { IdLink } from "../openapi/created-ids.js";
import { withOverrides } from "../requests/candidate-request.js";
import { partKindOf, variablesInParts } from "../respond/parts.js";

/** One contract in a run, with the steps that it depends on. */
export interface PlanStep {
  contract: Contract;
  usage: VariableUsage;
  /** For each variable that it uses, the step that captures the variable. */
  variableSources: Map<string, PlanStep>;
  /** The steps that it runs after. It is blocked unless one of them has passed. */
  prerequisites: PlanStep[];
  /** For an OpenAPI operation: the steps whose responses may give the values of its parameters, the best first. */
  idSources: { source: PlanStep; link: IdLink }[];
  /** Whether it is among the `idSources` of another step. */
  givesIds?: boolean;
  /** The step before it in its scenario. */
  previous?: PlanStep;
  /** Why the contract is skipped, if it is. */
  skip: string | undefined;
}

export const stepFile = ({ contract }: PlanStep): string => contract.at.source.name;

/** Returns the variables that both steps must send with the same values, apart from captured ones. */
export function sharedVariables({ usage: prerequisite }: PlanStep, { usage: dependent }: PlanStep): string[] {
  const sent = [...prerequisite.required, ...prerequisite.optional].filter(
    (name) => !prerequisite.captures.includes(name),
  );
  return [...dependent.required, ...dependent.optional].filter((name) => sent.includes(name));
}

/** Returns the reason if the contract's author asked for it not to be verified. */
export function requestedSkipReason({ description, verify }: Contract): string | undefined {
  return verify.skip ?? (description.startsWith("#") ? "its description starts with #" : undefined);
}

/** Returns why a contract cannot be verified, as far as that is known before its request is built. */
export function skipReason(contract: Contract): string | undefined {
  const requested = requestedSkipReason(contract);
  if (requested !== undefined) return requested;
  if (contract.websocket) return "a websocket is not verified";
  if (!contract.enabled) return "it is switched off";
  if (!contract.hasResponse) return "it has no response";
  if (contract.request.some(({ kind }) => kind === "mount")) return "a mount serves whatever files its folder holds";
  if (containsFunction(contract)) return "it holds a function";
  return allParts(contract.response)
    .map((part) => partKindOf(part).unverifiable)
    .find(Boolean);
}

/** The variables that a contract uses and captures. */
export interface VariableUsage {
  required: string[];
  /** The `{names}` of a path pattern or a channel. Each is filled if it has a value, and may be any value otherwise. */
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
  const inPaths = [...namesInPaths(conditions), ...channelParameters(contract)];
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

export const describeMethodSkip = (method: string): string => `it sends ${method}, which --method leaves out`;
