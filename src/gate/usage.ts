import fs from "node:fs";
import path from "node:path";
import { writeContract } from "../formats/moco/write.js";
import { canonicalJson } from "../json/print.js";
import { fromPlain } from "../json/value.js";
import { isUserWritten } from "../load/container.js";
import { tryStat } from "../load/files.js";
import { writeFile } from "../load/write-file.js";
import type { Contract } from "../model/contract.js";
import { isWebhook } from "../model/message.js";
import { errorCode, errorMessage, UsageError } from "../util/errors.js";
import { nodeCrypto } from "../util/lazy.js";
import { type Finding, findingAt } from "./finding.js";

/** Each used contract gets a file of its own, so that any number of processes can record into one folder. */
function usageFile(folder: string, contract: Contract): string {
  const { description, after, scenario, request, verify } = writeContract(contract);
  const key = canonicalJson(fromPlain([description, after, scenario, request, verify?.given]));
  return path.join(folder, `${nodeCrypto().hash("sha256", key).slice(0, 32)}.json`);
}

/** Records which contracts a mock has answered with. */
export class UsageRecorder {
  readonly #recorded = new WeakSet<Contract>();

  constructor(
    readonly folder: string,
    readonly onProblem: (message: string) => void,
  ) {
    try {
      fs.mkdirSync(folder, { recursive: true });
    } catch (error) {
      throw new UsageError(`Cannot record the usage of contracts in ${folder}: ${errorCode(error)}.`);
    }
  }

  record(contract: Contract): void {
    if (this.#recorded.has(contract)) return;
    this.#recorded.add(contract);
    try {
      writeFile(usageFile(this.folder, contract), `${JSON.stringify({ used: contract.description })}\n`);
    } catch (error) {
      this.onProblem(errorMessage(error));
    }
  }
}

/** Warns of each contract that no mock has recorded as used. A provider would be held to it for nothing. */
export function findUnusedContracts(contracts: readonly Contract[], folder: string): Finding[] {
  if (!tryStat(folder)?.isDirectory())
    throw new UsageError(`There is no folder "${folder}". Run the tests first, with MOCOZ_USAGE=${folder}.`);
  return contracts
    .filter(
      (contract) =>
        isUserWritten(contract) &&
        contract.role !== "blank" &&
        !isWebhook(contract) &&
        !tryStat(usageFile(folder, contract)),
    )
    .map((contract) => findingAt(contract, "warning", "No test used this contract."));
}
