import { drawNearMisses, type NearMiss } from "../match/near-misses.js";
import { MockRequest } from "../match/request.js";
import type { ConnectionFault } from "../model/definition.js";
import { describeMismatch } from "../model/mismatch.js";
import { printMismatchPath } from "../model/mismatch-path.js";
import type { Limits } from "../util/limits.js";
import type { MockRoute } from "./mock-route.js";

export type RequestOutcome = "matched" | "unmatched" | "proxied" | "failed" | "built-in";

/** Why no contract matched a request. It is worked out at once, since flows, switches and files change later. */
interface MissReason {
  /** The nearest contracts with their differences, as the 400 response shows them. */
  explanation: string;
  nearest: { route: MockRoute; enabled: boolean; mismatches: { path: string; message: string }[] }[];
}

const MAX_KEPT_MISMATCHES = 20;

/** The texts are copied, so that an excerpt of a large body does not keep the whole body in memory. */
export const describeMiss = (misses: readonly NearMiss<MockRoute>[]): MissReason => ({
  explanation: structuredClone(drawNearMisses(misses)),
  nearest: misses.map(({ route, mismatches }) => {
    const described = mismatches
      .slice(0, MAX_KEPT_MISMATCHES)
      .map((mismatch) => ({ path: printMismatchPath(mismatch.path), message: describeMismatch(mismatch) }));
    return { route, enabled: route.enabled, mismatches: structuredClone(described) };
  }),
});

const randomName = (): string => Math.random().toString(36).slice(2);

// This is a class for speed: V8 allocates all objects of a literal in its old heap once the first ones survive.
export class JournalRecord {
  readonly time = Date.now();
  /** 0 until the answer is built. */
  status = 0;
  error: string | undefined;
  fault: ConnectionFault | undefined;
  miss: MissReason | undefined;

  constructor(
    readonly id: number,
    public request: MockRequest,
    readonly route: MockRoute | undefined,
    public outcome: RequestOutcome,
  ) {}
}

/** Counts dropped requests by method and target. `next` links to the count for another method on the same target. */
export interface DroppedRequestCount {
  method: string;
  target: string;
  count: number;
  next: DroppedRequestCount | undefined;
}

const MAX_TALLIES = 10_000;
const MAX_TALLIED_TARGET = 512;

/** The log of the latest requests, as a ring buffer that is limited in entries and in bytes. */
export class Journal {
  /** Differs after a reset or a restart, so that a reader knows to forget the requests that it has seen. */
  generation = randomName();
  total = 0;
  unmatched = 0;
  /** The number of dropped requests that were not counted by method and target either. */
  untallied = 0;
  readonly #limits: Limits;
  #ring: (JournalRecord | undefined)[] = [];
  #oldest = 0;
  #size = 0;
  #bytes = 0;
  #lastId = 0;
  #tallies = new Map<string, DroppedRequestCount>();

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  add(request: MockRequest, route: MockRoute | undefined, outcome: RequestOutcome): JournalRecord {
    const { journalEntries, journalBytes } = this.#limits;
    const entry = new JournalRecord(++this.#lastId, request, route, outcome);
    this.total++;
    if (outcome === "unmatched") this.unmatched++;
    if (this.#size === journalEntries) this.#dropOldest();
    this.#ring[(this.#oldest + this.#size++) % journalEntries] = entry;
    this.#bytes += this.#keptBytes(request);
    while (this.#bytes > journalBytes) this.#dropOldest();
    return entry;
  }

  /** A body that is larger than the whole journal is not kept, so it counts as 0. */
  #keptBytes({ bytes }: MockRequest): number {
    return bytes && bytes.length <= this.#limits.journalBytes ? bytes.length : 0;
  }

  /** Frees an answered request's parsed data, and its body if that is too large to keep. */
  compact(entry: JournalRecord): void {
    const { method, target, version, rawHeaders, bytes } = entry.request;
    entry.request.clearCache();
    if (bytes && bytes.length > this.#limits.journalBytes)
      entry.request = new MockRequest(method, target, version, rawHeaders, undefined);
  }

  #dropOldest(): void {
    const { request } = this.#ring[this.#oldest] as JournalRecord;
    const { method, target } = request;
    this.#ring[this.#oldest] = undefined;
    this.#oldest = (this.#oldest + 1) % this.#limits.journalEntries;
    this.#size--;
    this.#bytes -= this.#keptBytes(request);
    const first = this.#tallies.get(target);
    let tally = first;
    while (tally && tally.method !== method) tally = tally.next;
    if (tally) tally.count++;
    else if (this.#tallies.size >= MAX_TALLIES || target.length > MAX_TALLIED_TARGET) this.untallied++;
    else this.#tallies.set(target, { method, target, count: 1, next: first });
  }

  get entries(): JournalRecord[] {
    return Array.from(
      { length: this.#size },
      (_, index) => this.#ring[(this.#oldest + index) % this.#limits.journalEntries] as JournalRecord,
    );
  }

  *tallies(): Iterable<DroppedRequestCount> {
    for (const first of this.#tallies.values())
      for (let tally: DroppedRequestCount | undefined = first; tally; tally = tally.next) yield tally;
  }

  clear(): void {
    this.generation = randomName();
    this.total = 0;
    this.unmatched = 0;
    this.untallied = 0;
    this.#oldest = 0;
    this.#size = 0;
    this.#bytes = 0;
    this.#ring = [];
    this.#tallies = new Map();
  }
}
