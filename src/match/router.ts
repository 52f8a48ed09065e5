import type { Bucket } from "./bucket.js";
import { PathIndex } from "./path-index.js";
import type { MockRequest } from "./request.js";
import type { Route } from "./route.js";
import { findTwins, inState, STATE_HEADER } from "./states.js";

/** Chooses the contract for a request, as Moco does by trying each in order, but without trying each. */
export class Router<R extends Route = Route> {
  readonly #index = new PathIndex<R>();
  readonly #fallbacks: R[];
  readonly twins: Map<R, R[]>;

  constructor(readonly routes: readonly R[]) {
    for (const route of routes) {
      const { role } = route.contract;
      if (role === "exchange" || role === "guard") for (const path of route.paths) this.#index.add(path, route);
    }
    this.#fallbacks = routes.filter(({ contract }) => contract.role === "fallback");
    // One that was put before the loaded contracts, with no state, is meant to answer in every state.
    const mayHaveTwins = ({ contract, order }: R): boolean =>
      (contract.role === "exchange" || contract.role === "fallback") &&
      (order >= 0 || contract.verify.given.length > 0);
    this.twins = findTwins(routes.filter(mayHaveTwins));
  }

  buckets(request: MockRequest): Bucket<R>[] {
    const buckets = this.#index.collect(request.path, []);
    return request.rawPath !== request.path && request.segmentedPath !== request.path
      ? this.#index.collect(request.segmentedPath, buckets)
      : buckets;
  }

  #inState(route: R, request: MockRequest, state: string | undefined): R {
    const twins = this.twins.size > 0 ? this.twins.get(route) : undefined;
    const wanted = twins && (request.header(STATE_HEADER) ?? state);
    return twins ? (wanted && inState(twins, wanted)) || (twins.find((twin) => twin.enabled) ?? route) : route;
  }

  /** The first contract with a request that holds. Among twins, the request's header or else `state` chooses. */
  find(request: MockRequest, state?: string): R | undefined {
    let best: R | undefined;
    for (const bucket of this.buckets(request)) best = bucket.first(request, best);
    return best && this.#inState(best, request, state);
  }

  /** The contracts with no request. They all apply, to one response. */
  fallbacks(request: MockRequest, state?: string): R[] {
    const holding = this.#fallbacks.filter((route) => route.enabled && route.check.test(request));
    return [...new Set(holding.map((route) => this.#inState(route, request, state)))];
  }
}
