import { listConverters } from "../formats/built-in.js";
import type { ContractConverter, ConvertedContract, ConvertedFile } from "../formats/converter.js";
import { readContract } from "../formats/moco/read.js";
import type { ReadSettings } from "../formats/moco/read-values.js";
import { FixedPlace, Place } from "../json/place.js";
import { throwAll } from "../json/snippet.js";
import { fromPlain, isObject, valueAt } from "../json/value.js";
import type { Contract } from "../model/contract.js";
import { toArray } from "../util/collections.js";
import { ContractLoadError, errorMessage } from "../util/errors.js";
import type { LazyContractFile } from "./contract-file.js";

const MAX_ERRORS = 100;
/** Up to this many are made at once, so that the mock can warn of their faults. */
const MOST_COMPLETED = 200;

export interface ContractRank {
  priority: number;
  replaces: boolean;
}

export interface FileContracts extends Omit<ConvertedFile, "contracts"> {
  contracts: Contract[];
  ranks: Map<Contract, ContractRank>;
}

export const isSettings = ({ data }: LazyContractFile): boolean =>
  toArray(data).some((item) => isObject(item) && typeof item.include === "string");

function toModel(
  file: LazyContractFile,
  root: Place,
  converted: ConvertedContract,
  settings: ReadSettings,
  isJson = false,
): Contract[] {
  const { contract, where, enabled, defect, unprompted, vocabulary } = converted;
  // A contract that is part of the file's own data has a position for each key. A converted one has a single position.
  const isInPlace = typeof where === "object" && valueAt(file.data, where) === contract;
  const at = isInPlace ? root.below(where) : new FixedPlace(file.source, () => file.position(where));
  const contracts = readContract(isInPlace || isJson ? contract : fromPlain(contract), at, settings);
  for (const each of contracts) {
    if (enabled === false) each.enabled = false;
    if (unprompted) each.unprompted = true;
    if (vocabulary) each.vocabulary = vocabulary;
    if (defect !== undefined) each.request = [...each.request, { kind: "broken", reason: defect, at }];
  }
  return contracts;
}

function deferred(outline: Contract, make: () => Contract | undefined): Contract {
  let made: Contract | undefined;
  const whole = (): Contract => {
    made ??= make() ?? outline;
    return made;
  };
  return {
    ...outline,
    outline,
    get request() {
      return whole().request;
    },
    get response() {
      return whole().response;
    },
    get verify() {
      return whole().verify;
    },
  };
}

/** Reads on after an invalid contract, so that the errors in later contracts are reported too. */
function readWith(converter: ContractConverter, file: LazyContractFile, settings: ReadSettings): FileContracts {
  const { contracts, ...rest } = converter.read(file);
  const root = new Place(file.source);
  const read: FileContracts = { ...rest, contracts: [], ranks: new Map() };
  const mayWait = file.options.isForMock && contracts.length > MOST_COMPLETED;
  const modelsOf = (converted: ConvertedContract): Contract[] => {
    const { complete } = converted;
    if (!complete) return toModel(file, root, converted, settings);
    const make = (): Contract[] => toModel(file, root, complete(), settings, true);
    return mayWait
      ? toModel(file, root, converted, settings, true).map((outline) => deferred(outline, () => make()[0]))
      : make();
  };
  for (const converted of contracts) {
    const { priority, replaces = true } = converted;
    try {
      for (const contract of modelsOf(converted)) {
        read.contracts.push(contract);
        if (priority !== undefined) read.ranks.set(contract, { priority, replaces });
      }
    } catch (error) {
      if (!(error instanceof ContractLoadError)) throw error;
      if (file.refusals.push(error) >= MAX_ERRORS) break;
    }
  }
  return read;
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
      read = readWith(converter, file, settings);
    } catch (error) {
      if (error instanceof ContractLoadError) file.refusals.push(error);
      else file.refuse(`This file cannot be read as ${converter.name}: ${errorMessage(error)}`);
    }
    break;
  }
  throwAll(file.refusals);
  return read;
}
