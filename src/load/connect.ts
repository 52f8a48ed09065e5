import { conditionsOfTarget } from "../formats/moco/meant-uri.js";
import { isLink, targetOfLink } from "../http/link.js";
import type { Contract } from "../model/contract.js";
import { checkFlows } from "../model/flow.js";
import { Variables } from "../model/variables.js";
import { uriCondition } from "../model/walk.js";
import { capturedExample } from "./json-body.js";

/** If a contract's uri is a single variable, as in `"uri": "{next}"`, the name of that variable. */
export const linkOf = ({ request }: Contract): string | undefined =>
  request.map((each) => uriCondition(each)?.link).find(Boolean);

const pathOf = ({ request }: Contract): string => {
  const uri = request.map(uriCondition).find(Boolean)?.operand;
  return typeof uri === "string" ? uri : "/";
};

/** Rewrites a uri that is a single variable, so that it matches the path and query of the variable's example. */
function aim(contract: Contract, name: string, capturer: Contract | undefined, variables: Variables): void {
  const captured = capturer && capturedExample(capturer, name);
  // A consumer follows the link that the mock sent it, so the example in the capturing contract's body comes first.
  const example = [captured, variables.example(name, contract)].find(isLink);
  if (example === undefined) return;
  const target = targetOfLink(example, capturer ? pathOf(capturer) : "/");
  contract.request = contract.request.map((condition) => {
    const uri = uriCondition(condition);
    return uri?.link === name
      ? { kind: "any", options: [conditionsOfTarget(target, uri.at)], uri, at: uri.at }
      : condition;
  });
}

/** A link's example comes from the nearest earlier contract that captures it, or else from the first that does. */
function aimLinks(contracts: readonly Contract[]): void {
  if (!contracts.some(linkOf)) return;
  const variables = new Variables(contracts);
  const capturesOf = (contract: Contract): [string, Contract][] =>
    contract.verify.capture.map(({ name }) => [name, contract]);
  const capturers = new Map(contracts.flatMap(capturesOf).reverse());
  for (const contract of contracts) {
    const name = linkOf(contract);
    if (name !== undefined) aim(contract, name, capturers.get(name), variables);
    for (const [captured] of capturesOf(contract)) capturers.set(captured, contract);
  }
}

/**
 * Validates the `after` references between contracts, and resolves the uris that follow a link. Changes them in place.
 */
export function connect<C extends readonly Contract[]>(contracts: C): C {
  checkFlows(contracts);
  aimLinks(contracts.filter(({ outline }) => !outline));
  return contracts;
}
