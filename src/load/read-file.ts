import { listOf } from "../contract/collections.js";
import type { ContractDefinition } from "../contract/definition.js";
import { ContractLoadError, messageOf } from "../contract/errors.js";
import { fromPlain, isObject, valueAt } from "../contract/json/value.js";
import type { Contract } from "../contract/model.js";
import { Place, WholePlace } from "../contract/place.js";
import { convertersWith } from "../formats/built-in.js";
import type { ConvertedContract, ConvertedFile } from "../formats/converter.js";
import { readContract } from "../formats/moco/read.js";
import type { Surroundings } from "../formats/moco/reading.js";
import type { OpenFile } from "./contract-file.js";

export interface ReadFile extends Omit<ConvertedFile, "contracts"> {
  contracts: Contract[];
  priorities: Map<Contract, number>;
}

export const isSettings = ({ data }: OpenFile): boolean =>
  listOf(data).some((item) => isObject(item) && typeof item.include === "string");

function toModel(
  file: OpenFile,
  root: Place,
  { contract, where, enabled }: ConvertedContract,
  around: Surroundings,
): Contract[] {
  // A contract that is a piece of the file itself has a place for each of its keys.
  const isInPlace = typeof where === "object" && valueAt(file.data, where) === contract;
  const at = isInPlace ? root.below(where) : new WholePlace(file.source, () => file.position(where));
  const contracts = readContract(isInPlace ? contract : (fromPlain(contract) as ContractDefinition), at, around);
  if (enabled === false) for (const each of contracts) each.enabled = false;
  return contracts;
}

/** The contracts in a file, by the first converter that accepts it. Undefined if none does. */
export function readFile(file: OpenFile, around: Surroundings, onlyPlugins = false): ReadFile | undefined {
  for (const converter of convertersWith(file.options.plugins, onlyPlugins)) {
    try {
      if (!converter.accepts(file)) continue;
      const { contracts, ...rest } = converter.read(file);
      const root = new Place(file.source);
      const priorities = new Map<Contract, number>();
      const models = contracts.flatMap((converted) => {
        const made = toModel(file, root, converted, around);
        if (converted.priority !== undefined) for (const each of made) priorities.set(each, converted.priority);
        return made;
      });
      return { ...rest, contracts: models, priorities };
    } catch (error) {
      if (error instanceof ContractLoadError) throw error;
      file.fail(`This file cannot be read as ${converter.name}: ${messageOf(error)}`);
    }
  }
  return undefined;
}
