import type { LoadedContract } from "../formats/converter.js";
import { writeContract } from "../formats/moco/write.js";
import { asJson, toPlain } from "../json/value.js";
import type { Contract } from "../model/contract.js";
import type { ContractDefinition, RequestDefinition, ResponseDefinition } from "../model/definition.js";
import { getOrCreate, groupBy } from "../util/collections.js";
import { ContractNotFoundError, UsageError } from "../util/errors.js";
import { didYouMean } from "../util/wording.js";
import { loadContracts, type Sources } from "./load.js";
import type { LoadOptions } from "./plugin.js";

/** The public view of a contract. It hides the internal model. */
class ContractView implements LoadedContract {
  readonly description: string;
  readonly #model: Contract;
  readonly #siblings: readonly Contract[];
  #definition: ContractDefinition | undefined;

  constructor(model: Contract, siblings: readonly Contract[]) {
    this.description = model.description;
    this.#model = model;
    this.#siblings = siblings;
  }

  static open(view: LoadedContract): { model: Contract; siblings: readonly Contract[] } {
    if (!(view instanceof ContractView))
      throw new UsageError("Expected contracts from ContractContainer.findContracts().");
    return { model: view.#model, siblings: view.#siblings };
  }

  get file(): string {
    return this.#model.at.source.name;
  }

  get line(): number {
    return this.#model.at.position().line;
  }

  get definition(): ContractDefinition {
    this.#definition ??= toPlain(asJson(writeContract(this.#model)), true) as ContractDefinition;
    return this.#definition;
  }

  get request(): RequestDefinition {
    return this.definition.request ?? {};
  }

  get response(): ResponseDefinition {
    return this.definition.response ?? {};
  }
}

export const toLoadedContract = (model: Contract, siblings: readonly Contract[]): LoadedContract =>
  new ContractView(model, siblings);

/** The model behind a view, and all the contracts that were loaded with it. */
export const unwrapLoadedContract = ContractView.open;

/** False for the catch-all "guard" contracts that a REST `resource` adds by itself. */
export const isUserWritten = (contract: Contract): boolean => contract.role !== "guard";

export function unknownDescription(description: string, known: Iterable<string>): ContractNotFoundError {
  const hint = didYouMean(description, known, Number.MAX_SAFE_INTEGER - 1) || " No contracts are loaded.";
  return new ContractNotFoundError(`No contract has the description "${description}".${hint}`);
}

/** The contracts of one or more sources, by description. */
export class ContractContainer {
  readonly #all: readonly Contract[];
  readonly #byDescription: Map<string, Contract[]>;
  readonly #views = new Map<Contract, LoadedContract>();

  /** Sources may be given as a list or one by one, with options last. */
  constructor(...args: (Sources | LoadOptions | undefined)[]) {
    const sources = args.flatMap((arg) => (typeof arg === "string" || Array.isArray(arg) ? arg : []));
    const options = args.find((arg): arg is LoadOptions => typeof arg === "object" && !Array.isArray(arg));
    this.#all = loadContracts(sources, options).contracts;
    this.#byDescription = groupBy(this.#all.filter(isUserWritten), (contract) => contract.description);
  }

  #view = (contract: Contract): LoadedContract =>
    getOrCreate(this.#views, contract, () => toLoadedContract(contract, this.#all));

  get contracts(): LoadedContract[] {
    return this.#all.filter(isUserWritten).map(this.#view);
  }

  get descriptions(): string[] {
    return [...this.#byDescription.keys()];
  }

  /** All the contracts with a description, in order. An unknown one throws, and suggests the nearest. */
  findContracts(description: string): LoadedContract[] {
    const found = this.#byDescription.get(description);
    if (!found) throw unknownDescription(description, this.descriptions);
    return found.map(this.#view);
  }
}
