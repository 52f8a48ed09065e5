import type { MockRequest } from "../match/request.js";
import type { Contract } from "../model/contract.js";
import type { FileRef } from "../model/file-ref.js";
import { allParts } from "../model/walk.js";
import { getOrCreate, setLatest } from "../util/collections.js";
import { readSaved, restoreRequest, type SavedRequest, saveRequest, writeSaved } from "./saved-messages.js";

const MAX_REQUESTS = 10_000;
const MAX_BYTES = 128 * 1024 * 1024;
/** A full group of bodies up to this size stays under MAX_BYTES, so adding one needs no size check. */
const SMALL_BODY = MAX_BYTES / MAX_REQUESTS;

function dropOldest(kept: Map<string, MockRequest>): void {
  let bytes = [...kept.values()].reduce((sum, { body }) => sum + body.length, 0);
  for (const [identifier, { body }] of kept) {
    if (bytes <= MAX_BYTES || kept.size === 1) return;
    kept.delete(identifier);
    bytes -= body.length;
  }
}

type Tape = { content?: Record<string, SavedRequest> };

const readTape = (file: FileRef): Tape =>
  readSaved<Tape>(file, (data) => typeof data === "object" && !Array.isArray(data)) ?? {};

/** The requests that `record` keeps for `replay`: in memory, or in the group's tape, which is a JSON file. */
export class Recordings {
  readonly #memory = new Map<string, Map<string, MockRequest>>();
  #tapes: Map<string, FileRef> | undefined;
  #contracts: readonly Contract[] = [];

  use(contracts: readonly Contract[]): void {
    this.#contracts = contracts;
    this.#tapes = undefined;
  }

  /** If contracts name several tapes for one group, the first is used. */
  #findTape(group: string): FileRef | undefined {
    const named = (): [string, FileRef][] =>
      this.#contracts.flatMap(({ response }) =>
        allParts(response).flatMap((part): [string, FileRef][] =>
          "recording" in part && part.recording.tape ? [[part.recording.group, part.recording.tape]] : [],
        ),
      );
    this.#tapes ??= new Map(named().toReversed());
    return this.#tapes.get(group);
  }

  record(group: string, identifier: string, request: MockRequest): void {
    const file = this.#findTape(group);
    if (file) {
      const tape = readTape(file);
      writeSaved(file, { ...tape, content: { ...tape.content, [identifier]: saveRequest(request) } });
      return;
    }
    const kept = getOrCreate(this.#memory, group, () => new Map<string, MockRequest>());
    setLatest(kept, identifier, request, MAX_REQUESTS);
    if (request.body.length > SMALL_BODY) dropOldest(kept);
  }

  replay(group: string, identifier: string): MockRequest | undefined {
    const file = this.#findTape(group);
    if (!file) return this.#memory.get(group)?.get(identifier);
    const content = readTape(file).content ?? {};
    return Object.hasOwn(content, identifier) ? restoreRequest(content[identifier] as SavedRequest) : undefined;
  }

  clear(): void {
    this.#memory.clear();
  }
}
