import { isUserWritten } from "../load/container.js";
import type { ContractSet } from "../load/load.js";
import type { Contract } from "../model/contract.js";
import { operationOrigin } from "../openapi/origin.js";
import { ContractVersion } from "./diff/contract-version.js";
import { MessageDiff } from "./diff/messages/message-diff.js";
import { withOpenResponse } from "./diff/openapi/consumer-schemas.js";
import { diffOperations, findAbsorbedOperations } from "./diff/openapi/operation-diff.js";
import { diffUnmodelledParts } from "./diff/unmodelled-changes.js";
import { VersionDiff } from "./diff/version-diff.js";
import { type Finding, findingAt } from "./finding.js";

export type DiffSide = Pick<ContractSet, "contracts" | "unmodelled">;

/** Implements `mocoz diff`. An error is a breaking change, a warning was not compared, and a note is a new contract. */
export function diffContracts(oldSide: DiffSide, newSide: DiffSide): { contracts: Contract[]; findings: Finding[] } {
  const [allOld, allNew] = [oldSide.contracts.map(withOpenResponse), newSide.contracts.map(withOpenResponse)];
  const old = allOld.filter(({ message }) => !message);
  const now = allNew.filter(({ message }) => !message);
  const hasMessages = old.length < allOld.length || now.length < allNew.length;
  const messageDiff = hasMessages
    ? new MessageDiff(new ContractVersion(allOld), new ContractVersion(allNew))
    : undefined;
  const inMessages = messageDiff?.run() ?? [];
  const oldVersion = new ContractVersion(old);
  const operations = diffOperations(old, now, oldVersion);
  const isOpen = (contract: Contract | undefined): boolean =>
    !contract || !operations.settled.has(operationOrigin(contract)?.operation);
  const versionDiff = new VersionDiff(oldVersion, new ContractVersion(operations.remaining));
  const changes = versionDiff.run().filter(({ contract }) => isOpen(contract));
  const addedRoutes = versionDiff.addedRoutes().map(({ contract }) => contract);
  const added = [...addedRoutes.filter(isOpen), ...(messageDiff?.added ?? [])];
  const message = allOld.length > 0 ? "This contract is new." : "This contract is new, in a first release.";
  const findings = [
    ...operations.findings,
    ...changes,
    ...findAbsorbedOperations(old, now, changes),
    ...inMessages,
    ...(allOld.length > 0 || oldSide.unmodelled.length > 0
      ? diffUnmodelledParts(oldSide.unmodelled, newSide.unmodelled, new Set(added))
      : []),
    ...added.map((contract) => findingAt(contract, "note", message)),
  ];
  return { contracts: allOld.filter(isUserWritten), findings };
}
