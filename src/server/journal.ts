import { MockRequest } from "../match/request.js";
import type { ConnectionFault } from "../model/definition.js";
import type { Limits } from "../util/limits.js";
import type { MockRoute } from "./mock-route.js";

export type RequestOutcome = "matched" | "unmatched" | "proxied" | "failed" | "built-in";

// This is a class for speed: V8 allocates all objects of a literal in its old heap once the first ones survive.
export class JournalRecord {
  readonly time = Date.now();
  /** 0 until the answer is built. */
  status = 0;
  error: string | undefined;
  fault: ConnectionFault | undefined;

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
