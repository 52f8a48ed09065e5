import crypto from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { writeEvents } from "../../formats/moco/contract/events.js";
import { writeMount } from "../../formats/moco/contract/mount.js";
import { writeVerify } from "../../formats/moco/contract/verify.js";
import type { FileNamer } from "../../formats/moco/key-table.js";
import { writeRequest } from "../../formats/moco/request.js";
import { writeResponse } from "../../formats/moco/response.js";
import { writeContract } from "../../formats/moco/write.js";
import { canonicalJson, printJson } from "../../json/print.js";
import { fromPlain, type Json } from "../../json/value.js";
import { locateFile, tryStat, unlessMissing } from "../../load/files.js";
import { stateKey } from "../../match/state-variants.js";
import type { Contract } from "../../model/contract.js";
import type { ResponsePart } from "../../model/response-part.js";
import { allConditions, containsFunction, type FileUse, referencedFiles } from "../../model/walk.js";
import type { ContractSuite } from "../../run/contract-suite.js";
import { requestedSkipReason } from "../../run/step.js";

const byName: FileNamer = ({ name }) => name;

function hashPath(located: string): string {
  const stat = tryStat(located);
  if (!stat?.isDirectory()) return stat ? crypto.hash("sha256", fs.readFileSync(located)) : "";
  const names = fs.readdirSync(located).filter((name) => name !== "node_modules" && name !== ".git");
  return crypto.hash(
    "sha256",
    names
      .sort()
      .map((name) => name + hashPath(path.join(located, name)))
      .join(),
  );
}

/** A hash of a file's content. If a template completes the file's name, it covers the whole folder. */
export function hashFile({ use, file }: FileUse): string {
  if (use === "saved") return "";
  const name = use === "prefix" ? file.name.replace(/[^/\\]*$/, "") || "." : file.name;
  return unlessMissing(() => hashPath(locateFile({ ...file, name }))) ?? "";
}

/**
 * The content of a contract without its description and position. Contracts with equal fingerprints behave the same.
 */
export class Fingerprint {
  /** Identifies the requests that the contract matches, and the states in which it is active. */
  readonly request: string;
  /** Identifies what it responds and what verification demands. */
  readonly response: JsonSnapshot;

  constructor(
    readonly contract: Contract,
    readonly suite: ContractSuite,
  ) {
    const { role, enabled, request, response, after, scenario, verify, events, websocket } = contract;
    const files = referencedFiles(contract);
    const mounts = request.flatMap((each) => (each.kind === "mount" ? writeMount(each.mount, byName) : []));
    const decoded = allConditions(request).flatMap((each) => (each.kind === "decoded" ? each.decoded.key() : []));
    const requestFiles = files.length === 0 ? [] : referencedFiles({ ...contract, response: [] }).map(hashFile);
    const flowPosition = [after.map(({ description }) => description), scenario?.name, scenario?.state];
    // Functions cannot be compared, so a contract that has one equals no other.
    const code = containsFunction(contract) && crypto.randomUUID();
    const matched = this.#withVariables(
      [writeRequest(request, byName), decoded, mounts, requestFiles, flowPosition, code],
      () => null,
    );
    this.request = `${role} ${enabled} ${stateKey(verify.given)} ${matched.text}`;
    this.response = this.#withVariables(
      [
        websocket ? writeContract(contract).websocket : writeResponse(response, byName),
        writeVerify(verify, byName),
        writeEvents(events, byName),
        files.map(hashFile),
        [requestedSkipReason(contract), scenario?.next, code],
      ],
      (name) => suite.examples.value(name, contract),
    );
  }

  /**
   * Adds the variables that `data` uses. Whether `{id}` is a variable, and what its example is, depends on the other
   * contracts.
   */
  #withVariables(data: unknown[], exampleOf: (name: string) => Json): JsonSnapshot {
    const { variables } = this.suite;
    const written = new JsonSnapshot(data);
    const names = /[{<][A-Za-z]/.test(written.text) ? variables.namesIn(written.text) : [];
    if (names.length === 0) return written;
    return new JsonSnapshot([data, names.map((name) => [name, exampleOf(name)])]);
  }

  ofEvents(): JsonSnapshot {
    return new JsonSnapshot([writeEvents(this.contract.events, byName)]);
  }

  /** The fingerprint of some parts of the response, including the files that they read. */
  ofParts(parts: readonly ResponsePart[]): JsonSnapshot {
    const files = referencedFiles({ ...this.contract, response: parts });
    return new JsonSnapshot([writeResponse(parts, byName), files.map(hashFile)]);
  }
}

/** JSON data with its serialised text, so that repeated comparisons are cheap. */
export class JsonSnapshot {
  readonly text: string;

  constructor(readonly data: unknown) {
    this.text = printJson(data as Json);
  }

  /** Whether the data is the same, whatever the order of its keys. */
  equals(other: JsonSnapshot): boolean {
    if (this.text === other.text) return true;
    const sorted = ({ data }: JsonSnapshot): string => canonicalJson(fromPlain(data), printJson);
    return this.text.length === other.text.length && sorted(this) === sorted(other);
  }
}
