import { EdgeRunner } from "../respond/vary/each-edge.js";
import { assertCount, countUnexpected } from "./count-requests.js";
import type { MockEngine } from "./engine.js";

/** Runs `mock.eachEdge`. Before each edge the mock is reset, but keeps its provider state and added contracts. */
export async function runEachEdge(engine: MockEngine, test: (edge: string | undefined) => unknown): Promise<string[]> {
  const { state, added, varier } = engine;
  const tour = new EdgeRunner();
  let allowsUnmatched = false;
  // A cached response would be sent without being varied, so the caches are cleared.
  for (const route of engine.router.routes) route.cached = undefined;
  engine.varier = tour;
  try {
    return await tour.run(async (edge) => {
      if (edge !== undefined) {
        engine.reset();
        if (added.length > 0) engine.use(engine.loaded, added);
        engine.state = state;
      }
      await test(edge);
      // Unmatched requests are checked now, since the next reset forgets them. The plain run decides if they are
      // allowed.
      if (edge === undefined) allowsUnmatched = engine.journal.unmatched > 0;
      else if (!allowsUnmatched) assertCount(countUnexpected(engine), { min: 0, max: 0 });
    });
  } finally {
    engine.varier = varier;
  }
}
