import type { SourceText } from "../json/place.js";
import type { Contract } from "../model/contract.js";
import type { UnmodelledPart } from "../model/unmodelled-part.js";
import type { ContractConverter, ContractFile, ConvertedContract } from "./converter.js";
import type { ReadSettings } from "./moco/read-values.js";

// What the built-in converters may use beyond the plug-in interface in converter.ts. None of it is public.

export interface BuiltInFile extends ContractFile {
  readonly source: SourceText;
  readonly options: { globalResponseTemplating?: boolean; isForMock?: boolean };
  sibling(relativePath: string): BuiltInFile;
}

export interface BuiltInContract extends ConvertedContract {
  /** Among contracts of equal priority, keeps the written order and replaces none. */
  replaces?: false;
}

/** A converter for a format that says more than Moco's keys can, and so builds the model itself. */
export interface ModelConverter extends Omit<ContractConverter, "read"> {
  readModel(file: BuiltInFile, settings: ReadSettings): { contracts: Contract[]; unmodelled: UnmodelledPart[] };
}
