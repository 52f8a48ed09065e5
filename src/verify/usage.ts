import { namesInConditions } from "../match/conditions.js";
import { namesInPaths } from "../match/value-test.js";
import type { Contract } from "../model/model.js";
import { isAddress, type Variables } from "../model/variables.js";
import { allParts } from "../model/walk.js";
import { withOverrides } from "../requests/request.js";
import { namesInParts, partKindOf } from "../respond/parts.js";

/** The variables that a contract uses and captures. */
export interface Usage {
  needs: string[];
  /** The `{names}` of a path pattern. Each is filled if it has a value, and gets a generated value otherwise. */
  likes: string[];
  captures: string[];
}

/** `isGiven` says which variables the caller or a provider state has set. Those are neither required nor captured. */
export function usageOf(contract: Contract, variables: Variables, isGiven: (name: string) => boolean): Usage {
  const conditions = contract.verify.request.length > 0 ? withOverrides(contract, 0) : contract.request;
  const parts = allParts(contract.response).filter((part) => !partKindOf(part).choose);
  const namesIn = (isCapturing: boolean): string[] =>
    namesInParts(
      parts.filter((part) => (partKindOf(part).captures ?? false) === isCapturing),
      variables,
    );
  const isOpen = (name: string): boolean => !isAddress(name) && !isGiven(name);
  const sent = namesInConditions(conditions, variables);
  const inPaths = namesInPaths(conditions);
  // If `verify.request` replaces a part of the request, the variables of that part get their values from the request
  // that is sent.
  const replaced = contract.verify.request.length > 0 ? namesInConditions(contract.request, variables) : [];
  const likes = [...inPaths.filter((name) => variables.has(name)), ...replaced].filter(
    (name) => isOpen(name) && !sent.includes(name),
  );
  const isRequested = (name: string): boolean => sent.includes(name) || likes.includes(name);
  const captures = [
    ...namesIn(true).filter((name) => isOpen(name) && !isRequested(name)),
    ...contract.verify.capture.map(({ name }) => name),
  ];
  const expected = namesIn(false).filter((name) => !captures.includes(name) && !likes.includes(name));
  return {
    needs: [...new Set([...sent, ...expected])].filter(isOpen),
    likes: [...new Set(likes)],
    captures: [...new Set(captures)],
  };
}
