import type { Place } from "../../json/place.js";
import { printable } from "../../json/snippet.js";
import type { Contract } from "../../model/contract.js";
import { getOrCreate } from "../../util/collections.js";
import { errorMessage, MocozError, NotVerifiedError } from "../../util/errors.js";
import type { Reply } from "../reply.js";
import { originOf, Variants } from "./variants.js";
import type { Varier } from "./variation.js";

/**
 * One edge of one response, to run the test with. `parent` is the edge that made the consumer request this response, if
 * any did.
 */
interface Stop {
  contract: Contract;
  origin: Place;
  text: string;
  way: Stop | undefined;
}

const stopsTo = (stop: Stop | undefined): Stop[] => (stop ? [...stopsTo(stop.way), stop] : []);

const describeStop = (stop: Stop): string =>
  printable(
    stopsTo(stop)
      .map(({ contract, text }) => `${contract.description}: ${text}`)
      .join(", then "),
  );

/**
 * Implements `mock.eachEdge`: runs a test once for each edge. It discovers a response's edges when the test first
 * requests it.
 */
export class EdgeTour implements Varier {
  readonly #stops: Stop[] = [];
  readonly #known = new Map<Contract, Set<Place>>();
  #current: Stop | undefined;

  answer(reply: Reply, contract: Contract): Reply {
    const origin = originOf(reply, contract);
    const variants = new Variants(reply, contract);
    const known = getOrCreate(this.#known, contract, () => new Set<Place>());
    if (!known.has(origin))
      for (const { text } of variants.edges) this.#stops.push({ contract, origin, text, way: this.#current });
    known.add(origin);
    const due = stopsTo(this.#current).filter((stop) => stop.contract === contract && stop.origin === origin);
    return due.length === 0
      ? reply
      : variants.with(variants.edges.filter(({ text }) => due.some((stop) => stop.text === text))).reply;
  }

  /**
   * Runs a test with the examples, and then once with each edge. It returns the edges, or throws one error for all that
   * failed.
   */
  async run(test: (edge: string | undefined) => Promise<void>): Promise<string[]> {
    await test(undefined);
    if (this.#known.size === 0)
      throw new NotVerifiedError("The test got no answer from the mock, so there was no edge to try.");
    const failures: { edge: string; error: unknown }[] = [];
    // The list grows during the loop, as edges lead the consumer to make further requests.
    for (const stop of this.#stops) {
      this.#current = stop;
      const edge = describeStop(stop);
      await test(edge).catch((error: unknown) => failures.push({ edge, error }));
    }
    if (failures.length === 0) return this.#stops.map(describeStop);
    const lines = failures.map(({ edge, error }) => `  ${edge}\n    ${errorMessage(error).split("\n")[0]}`);
    const head = `The test fails at ${failures.length} of ${this.#stops.length} edges that the contracts allow:`;
    throw new MocozError([head, ...lines].join("\n"), { cause: failures[0]?.error });
  }
}
