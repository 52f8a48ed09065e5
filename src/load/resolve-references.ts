import { targetConditions } from "../formats/moco/uri.js";
import { isLink, resolveLinkTarget } from "../http/link.js";
import type { Contract } from "../model/contract.js";
import { checkFlows } from "../model/flow.js";
import { outlineOf } from "../model/lazy-contract.js";
import { Variables } from "../model/variables.js";
import { uriCondition } from "../model/walk.js";
import { capturedExample } from "./json-body.js";

/** If a contract's uri is a single variable, as in `"uri": "{next}"`, the name of that variable. */
export const linkVariable = ({ request }: Contract): string | undefined =>
  request.map((each) => uriCondition(each)?.link).find(Boolean);

const contractPath = ({ request }: Contract): string => {
  const uri = request.map(uriCondition).find(Boolean)?.operand;
  return typeof uri === "string" ? uri : "/";
};

/** Rewrites a uri that is a single variable, so that it matches the path and query of the variable's example. */
function resolveLinkUri(contract: Contract, name: string, capturer: Contract | undefined, variables: Variables): void {
  const captured = capturer && capturedExample(capturer, name);
  // A consumer follows the link that the mock sent it, so the example in the capturing contract's body comes first.
  const example = [captured, variables.example(name, contract)].find(isLink);
  if (example === undefined) return;
  const target = resolveLinkTarget(example, capturer ? contractPath(capturer) : "/");
  contract.request = contract.request.map((condition) => {
    const uri = uriCondition(condition);
    return uri?.link === name
      ? { kind: "any", options: [targetConditions(target, uri.at)], uri, at: uri.at }
      : condition;
  });
}

/** A link's example comes from the nearest earlier contract that captures it, or else from the first that does. */
function resolveLinkUris(contracts: readonly Contract[]): void {
  if (!contracts.some(linkVariable)) return;
  const variables = new Variables(contracts);
  const capturesOf = (contract: Contract): [string, Contract][] =>
    contract.verify.capture.map(({ name }) => [name, contract]);
  const capturers = new Map(contracts.flatMap(capturesOf).reverse());
  for (const contract of contracts) {
    const name = linkVariable(contract);
    if (name !== undefined) resolveLinkUri(contract, name, capturers.get(name), variables);
    for (const [captured] of capturesOf(contract)) capturers.set(captured, contract);
  }
}

/** Validates the `after` references between contracts, and rewrites in place the uris that follow a link. */
export function resolveReferences<C extends readonly Contract[]>(contracts: C): C {
  checkFlows(contracts);
  resolveLinkUris(contracts.filter((contract) => outlineOf(contract) === contract));
  return contracts;
}
