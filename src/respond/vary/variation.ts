import type { Place } from "../../json/place.js";
import { printable } from "../../json/snippet.js";
import type { Contract } from "../../model/contract.js";
import { getOrCreate } from "../../util/collections.js";
import { chooseSeed, mixSeed } from "../../util/random.js";
import type { Reply } from "../reply.js";
import { originOf, ResponseVariants, UNCHANGED } from "./variants.js";

/** Chooses the response that the mock sends in place of a contract's example. */
export interface ResponseVarier {
  vary(reply: Reply, contract: Contract): Reply;
}

const MAX_REPORTED_CHANGES = 20;

/** Implements the `vary` option: each request to a contract gets a different response that its rules allow. */
export class SeededVarier implements ResponseVarier {
  readonly seed: number;
  #turns = new WeakMap<Contract, Map<Place, number>>();
  #notes: string[] = [];
  #testSeed: number;

  constructor(seed: number | undefined) {
    this.seed = chooseSeed(seed);
    this.#testSeed = this.seed;
  }

  vary(reply: Reply, contract: Contract): Reply {
    const variants = new ResponseVariants(reply, contract);
    if (variants.edges.length === 0) return reply;
    const turns = getOrCreate(this.#turns, contract, () => new Map<Place, number>());
    const turn = turns.get(originOf(reply, contract)) ?? 0;
    turns.set(originOf(reply, contract), turn + 1);
    const varied = variants.apply(variants.forTurn(turn, this.#testSeed));
    if (varied.changed !== UNCHANGED)
      this.#notes = [...this.#notes.slice(1 - MAX_REPORTED_CHANGES), `${contract.description}: ${varied.changed}`];
    return varied.reply;
  }

  /**
   * Mixes the test's name into the seed, so that each test starts at different edges, and at the same ones when it is
   * run alone.
   */
  startTest(name: string): void {
    this.#testSeed = mixSeed(this.seed, name);
  }

  reset(): void {
    this.#turns = new WeakMap();
    this.#notes = [];
  }

  /** The seed and the latest changes since the last reset, for a failing test's message. */
  report(): string {
    const head = `The mock varied its answers with seed ${this.seed}. MOCOZ_SEED=${this.seed} repeats them.`;
    return [head, ...this.#notes.map((note) => `  ${printable(note)}`)].join("\n");
  }
}
