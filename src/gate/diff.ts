import type { Contract } from "../model/contract.js";
import { ContractVersion } from "./diff/contract-version.js";
import { findUnmodelledChanges, isLeftToOperation } from "./diff/openapi/unmodelled-changes.js";
import { VersionDiff } from "./diff/version-diff.js";
import { type Finding, findingAt } from "./finding.js";

/**
 * Implements `mocoz diff`. An error is a breaking change, a warning is a change that was not compared, and a note is a
 * new contract.
 */
export function diffContracts(oldContracts: readonly Contract[], newContracts: readonly Contract[]): Finding[] {
  const versionDiff = new VersionDiff(new ContractVersion(oldContracts), new ContractVersion(newContracts));
  const changes = versionDiff.run().filter((finding) => !isLeftToOperation(finding, newContracts));
  const message = oldContracts.length > 0 ? "This contract is new." : "This contract is new, in a first release.";
  return [
    ...changes,
    ...findUnmodelledChanges(oldContracts, newContracts, changes),
    ...versionDiff.addedRoutes().map(({ contract }) => findingAt(contract, "note", message)),
  ];
}
