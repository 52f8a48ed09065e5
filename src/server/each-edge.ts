import { EdgeRunner } from "../respond/vary/each-edge.js";
import { assertCount, countUnexpected } from "./count-requests.js";
import type { Engine } from "./engine.js";

/** Each run starts from a reset mock, with the state and the added contracts that the first had. */
export async function runEachEdge(engine: Engine, test: (edge: string | undefined) => unknown): Promise<string[]> {
  const { state, added, varier } = engine;
  const tour = new EdgeRunner();
  let allowsUnmatched = false;
  // A constant answer that is ready for the socket would pass the tour by.
  for (const route of engine.router.routes) route.prepared = undefined;
  engine.varier = tour;
  try {
    return await tour.run(async (edge) => {
      if (edge !== undefined) {
        engine.reset();
        if (added.length > 0) engine.use(engine.loaded, added);
        engine.state = state;
      }
      await test(edge);
      // The next reset would hide a request that only an edge led to.
      if (edge === undefined) allowsUnmatched = engine.journal.unmatched > 0;
      else if (!allowsUnmatched) assertCount(countUnexpected(engine), { min: 0, max: 0 });
    });
  } finally {
    engine.varier = varier;
  }
}
