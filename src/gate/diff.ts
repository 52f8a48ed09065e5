import type { Contract } from "../model/model.js";
import { Comparison } from "./diff/comparison.js";
import { Side } from "./diff/side.js";
import { type Finding, findingAt } from "./finding.js";
import { unsaidChanges } from "./openapi/terms.js";

/**
 * Implements `mocoz diff`. An error is a breaking change, a warning is a change that was not compared, and a note is a
 * new contract.
 */
export function diffContracts(oldContracts: readonly Contract[], newContracts: readonly Contract[]): Finding[] {
  const comparison = new Comparison(new Side(oldContracts), new Side(newContracts));
  const changes = comparison.run();
  const message = oldContracts.length > 0 ? "This contract is new." : "This contract is new, in a first release.";
  return [
    ...changes,
    ...unsaidChanges(oldContracts, newContracts, changes),
    ...comparison.newcomers().map(({ contract }) => findingAt(contract, "note", message)),
  ];
}
