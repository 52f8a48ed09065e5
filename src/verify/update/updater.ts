import { NotUpdatableError } from "../../compare/example-edits.js";
import type { JsonEdit } from "../../json/edit.js";
import { FixedPlace } from "../../json/place.js";
import { toText } from "../../json/print.js";
import { mapLeaves } from "../../json/value.js";
import type { LazyContractFile } from "../../load/contract-file.js";
import { FileEditor } from "../../load/edit-file.js";
import type { Contract } from "../../model/contract.js";
import { isCredential, isCredentialHeader, isJwt, lastKey } from "../../model/value-heuristics.js";
import { getOrCreate, groupBy } from "../../util/collections.js";
import type { CompareResponse, ContractRun } from "../contract-run.js";
import { responseEdits } from "./response-edits.js";

export interface UpdateOutcome {
  contract: Contract;
  /** The number of values that were changed. */
  edits: number;
  /** Why the contract was left alone, if it was. */
  reason?: string;
}

interface PlannedUpdate {
  file: LazyContractFile;
  edits: JsonEdit[];
  contractRun: ContractRun;
}

/** Whether a new value is or holds a credential of this run, or looks like one by its key or its form. */
function hasSecret({ path, value }: JsonEdit, { values, run }: ContractRun): boolean {
  const given = [...values]
    .filter(([name, known]) => isCredential([name], toText(known)))
    .map(([, known]) => toText(known));
  const isHeader = path.at(-2) === "headers";
  if (isHeader && (run.secrets.isSecretHeader(lastKey(path)) || isCredentialHeader(lastKey(path))))
    return value !== undefined;
  let isFound = false;
  mapLeaves(value ?? null, (leaf, inside) => {
    const text = toText(leaf);
    const hasOwnKey =
      typeof leaf !== "boolean" &&
      leaf !== null &&
      !/^\{[\w-]+\}$/.test(text) &&
      isCredential([...path, ...inside], text);
    const keysInText = Array.from(text.matchAll(/([\w-]+)["']?\s*[=:>]/g), ([, key = ""]) => key);
    isFound ||=
      hasOwnKey ||
      keysInText.some((key) => isCredential([key], "")) ||
      text.split(/[^\w.-]+/).some(isJwt) ||
      run.secrets.mask(text) !== text ||
      given.some((secret) => secret !== "" && text.includes(secret));
    return leaf;
  });
  return isFound;
}

/** Collects what `verify --update` must change while the contracts are verified, and then rewrites their files. */
export class ContractUpdater {
  readonly #planned = new Map<Contract, PlannedUpdate>();
  readonly #refused = new Map<Contract, string>();

  constructor(readonly files: readonly LazyContractFile[]) {}

  #fileOf({ at, origin }: Contract): LazyContractFile {
    const file = this.files.find(({ source }) => source === at.source);
    if (!file || origin || at instanceof FixedPlace)
      throw new NotUpdatableError("its file is in another tool's format");
    if (file.boundary !== undefined) throw new NotUpdatableError("its file is from a package or a git repository");
    return file;
  }

  /** A contract that can be updated counts as passed, so that those which need its variables are verified too. */
  readonly compare: CompareResponse = (comparator, response, contractRun) => {
    const { contract } = contractRun;
    const mismatches = comparator.compare(response);
    if (mismatches.length === 0) return mismatches;
    try {
      const file = this.#fileOf(contract);
      const planned = getOrCreate(this.#planned, contract, (): PlannedUpdate => ({ file, edits: [], contractRun }));
      planned.edits.push(...responseEdits(file.data ?? null, mismatches, comparator, response, contractRun));
      return [];
    } catch (error) {
      if (!(error instanceof NotUpdatableError)) throw error;
      this.#refused.set(contract, error.message);
      return mismatches;
    }
  };

  /** Whether a failure was counted as a pass, so that the contracts must be verified again. */
  get hasPlans(): boolean {
    return [...this.#planned.values()].some(({ edits }) => edits.length > 0);
  }

  /** Writes each file that has an update, whole or not at all. */
  write(): UpdateOutcome[] {
    const updated: UpdateOutcome[] = [];
    const plans = [...this.#planned].filter(([contract]) => !this.#refused.has(contract));
    for (const [file, own] of groupBy(plans, ([, plan]) => plan.file)) {
      const editor = new FileEditor(file);
      const before = updated.length;
      for (const [contract, { edits, contractRun }] of own) {
        if (edits.some((edit) => hasSecret(edit, contractRun)))
          this.#refused.set(contract, "a new value may be a secret. Give it a rule instead");
        else if (editor.apply(edits)) updated.push({ contract, edits: edits.length });
        else this.#refused.set(contract, "its example is shared through a YAML anchor, or cannot be edited in place");
      }
      if (updated.length > before) editor.save();
    }
    return [...updated, ...Array.from(this.#refused, ([contract, reason]) => ({ contract, edits: 0, reason }))];
  }
}
