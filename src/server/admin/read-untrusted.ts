import { readContract } from "../../formats/moco/read.js";
import { itemsWithPlaces } from "../../formats/moco/read-values.js";
import { parseJson } from "../../json/parse.js";
import { Place, SourceText } from "../../json/place.js";
import type { Contract } from "../../model/contract.js";
import type { ContractDefinition } from "../../model/definition.js";
import { contractParts, referencedFiles } from "../../model/walk.js";
import { findServingDefects } from "../../respond/inspect.js";
import { UsageError } from "../../util/errors.js";

/** Reads contracts that came over the network. They may neither touch a file nor call another server. */
export function readUntrusted(text: string): Contract[] {
  const written = itemsWithPlaces(
    parseJson(text, { lenient: true }) as ContractDefinition,
    new Place(new SourceText("(added)", text)),
  );
  const contracts = written.flatMap(([definition, at]) => readContract(definition, at, { folders: { roots: [] } }));
  for (const contract of contracts) {
    const parts = contractParts(contract);
    // A named group of recordings may be stored in a tape file that another contract names.
    if (
      referencedFiles(contract).length > 0 ||
      parts.some((part) => "recording" in part && part.recording.group !== "")
    ) {
      throw new UsageError("A contract that is added through the API cannot use files, tapes or groups of recordings.");
    }
    if (contract.events.length > 0 || parts.some(({ kind }) => kind === "proxy")) {
      throw new UsageError("A contract that is added through the API cannot call other servers.");
    }
    const [defect] = findServingDefects(contract);
    if (defect) throw new UsageError(defect.message);
  }
  if (contracts.length === 0) throw new UsageError("Send a contract, or a list of them, as JSON.");
  return contracts;
}
