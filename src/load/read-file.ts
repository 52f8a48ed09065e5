import { isMocoFormat, listConverters } from "../formats/built-in.js";
import type { BuiltInContract } from "../formats/built-in-converter.js";
import type { ContractConverter, ConvertedContract, ConvertedFile, FileLocation } from "../formats/converter.js";
import { readContract } from "../formats/moco/read.js";
import type { ReadSettings } from "../formats/moco/read-values.js";
import { FixedPlace, Place } from "../json/place.js";
import { throwAll } from "../json/snippet.js";
import { fromPlain, isObject, valueAt } from "../json/value.js";
import type { Contract } from "../model/contract.js";
import type { UnmodelledPart } from "../model/unmodelled-part.js";
import { toArray } from "../util/collections.js";
import { ContractLoadError, errorMessage } from "../util/errors.js";
import type { LazyContractFile } from "./contract-file.js";
import { findUnmodelledParts } from "./unmodelled-parts.js";

const MAX_ERRORS = 100;

export interface ContractRank {
  priority: number;
  replaces: boolean;
}

export interface FileContracts extends Omit<ConvertedFile, "contracts"> {
  contracts: Contract[];
  ranks: Map<Contract, ContractRank>;
  unmodelled: UnmodelledPart[];
}

export const isSettings = ({ data }: LazyContractFile): boolean =>
  toArray(data).some((item) => isObject(item) && typeof item.include === "string");

function toModel(file: LazyContractFile, converted: ConvertedContract, settings: ReadSettings): Contract[] {
  const { contract, where, enabled } = converted;
  const path = typeof where === "object" ? where : undefined;
  // A contract that is part of the file's own data has a position for each key. A converted one has a single position.
  const contracts =
    path && valueAt(file.data, path) === contract
      ? readContract(contract, new Place(file.source).below(path), settings)
      : readContract(fromPlain(contract), new FixedPlace(file.source, () => file.position(where), path), settings);
  if (enabled === false) for (const each of contracts) each.enabled = false;
  return contracts;
}

/** Reads on after an invalid contract, so that the errors in later contracts are reported too. */
function readWith(converter: ContractConverter, file: LazyContractFile, settings: ReadSettings): FileContracts {
  const { contracts, ...rest } = converter.read(file);
  const read: FileContracts = { ...rest, contracts: [], ranks: new Map(), unmodelled: [] };
  const sources = new Map<Contract, FileLocation | undefined>();
  const origin = isMocoFormat(converter) ? undefined : { format: converter.name };
  for (const converted of contracts) {
    const { priority, replaces }: BuiltInContract = converted;
    try {
      for (const contract of toModel(file, converted, settings)) {
        if (origin) sources.set(Object.assign(contract, { origin }), converted.where);
        read.contracts.push(contract);
        if (priority !== undefined) read.ranks.set(contract, { priority, replaces: replaces ?? true });
      }
    } catch (error) {
      if (!(error instanceof ContractLoadError)) throw error;
      if (file.refusals.push(error) >= MAX_ERRORS) break;
    }
  }
  return origin ? { ...read, unmodelled: findUnmodelledParts(file, sources) } : read;
}

/** The contracts in a file, by the first converter that accepts it. Undefined if none does. */
export function readFile(
  file: LazyContractFile,
  settings: ReadSettings,
  onlyPlugins = false,
): FileContracts | undefined {
  let read: FileContracts | undefined;
  for (const converter of listConverters(file.options.plugins, onlyPlugins)) {
    try {
      if (!converter.accepts(file)) continue;
      read =
        "read" in converter
          ? readWith(converter, file, settings)
          : { ...converter.readModel(file, settings), ranks: new Map() };
    } catch (error) {
      if (error instanceof ContractLoadError) file.refusals.push(error);
      else file.refuse(`This file cannot be read as ${converter.name}: ${errorMessage(error)}`);
    }
    break;
  }
  throwAll(file.refusals);
  return read;
}
