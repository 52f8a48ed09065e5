import type { Place } from "../../json/place.js";
import { printable } from "../../json/snippet.js";
import type { Contract } from "../../model/contract.js";
import { getOrCreate } from "../../util/collections.js";
import { errorMessage, MocozError, NotVerifiedError } from "../../util/errors.js";
import type { Reply } from "../reply.js";
import { originOf, ResponseVariants } from "./variants.js";
import type { ResponseVarier } from "./variation.js";

/** One edge to run the test with. `parent` is the edge that made the consumer request this response, if any. */
interface EdgeCase {
  contract: Contract;
  origin: Place;
  text: string;
  parent: EdgeCase | undefined;
}

const chainTo = (edgeCase: EdgeCase | undefined): EdgeCase[] =>
  edgeCase ? [...chainTo(edgeCase.parent), edgeCase] : [];

const describeCase = (edgeCase: EdgeCase): string =>
  printable(
    chainTo(edgeCase)
      .map(({ contract, text }) => `${contract.description}: ${text}`)
      .join(", then "),
  );

/** Runs a test once for each edge, for `mock.eachEdge`. It finds a response's edges when the test requests it. */
export class EdgeRunner implements ResponseVarier {
  readonly #cases: EdgeCase[] = [];
  readonly #known = new Map<Contract, Set<Place>>();
  #current: EdgeCase | undefined;

  vary(reply: Reply, contract: Contract): Reply {
    const origin = originOf(reply, contract);
    const variants = new ResponseVariants(reply, contract);
    const known = getOrCreate(this.#known, contract, () => new Set<Place>());
    if (!known.has(origin))
      for (const { text } of variants.edges) this.#cases.push({ contract, origin, text, parent: this.#current });
    known.add(origin);
    const active = chainTo(this.#current).filter(
      (edgeCase) => edgeCase.contract === contract && edgeCase.origin === origin,
    );
    const texts = active.map(({ text }) => text);
    return active.length === 0
      ? reply
      : variants.apply(variants.edges.filter(({ text }) => texts.includes(text))).reply;
  }

  /** Runs a test with the examples and then with each edge. It returns the edges, or throws one error for all. */
  async run(test: (edge: string | undefined) => Promise<void>): Promise<string[]> {
    await test(undefined);
    if (this.#known.size === 0)
      throw new NotVerifiedError("The test got no answer from the mock, so there was no edge to try.");
    const failures: { edge: string; error: unknown }[] = [];
    // The list grows during the loop, as edges lead the consumer to make further requests.
    for (const edgeCase of this.#cases) {
      this.#current = edgeCase;
      const edge = describeCase(edgeCase);
      await test(edge).catch((error: unknown) => failures.push({ edge, error }));
    }
    if (failures.length === 0) return this.#cases.map(describeCase);
    const lines = failures.map(({ edge, error }) => `  ${edge}\n    ${errorMessage(error).split("\n")[0]}`);
    const head = `The test fails at ${failures.length} of ${this.#cases.length} edges that the contracts allow:`;
    throw new MocozError([head, ...lines].join("\n"), { cause: failures[0]?.error });
  }
}
