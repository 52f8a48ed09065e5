import { hasUrlMeaning } from "../model/conditions.js";
import { outlineOf } from "../model/lazy-contract.js";
import type { Mismatch } from "../model/mismatch.js";
import { FlowState, FlowTriggers } from "./flow-state.js";
import { PathIndex } from "./path-index.js";
import type { MockRequest } from "./request.js";
import type { Route } from "./route.js";
import type { RouteBucket } from "./route-bucket.js";
import { StateVariants } from "./state-variants.js";

const isIndexed = ({ contract: { role } }: Route): boolean => role === "exchange" || role === "guard";
const isFollower = ({ contract }: Route): boolean => contract.after.length > 0;
const isActive = ({ enabled, contract }: Route, flowState: FlowState): boolean =>
  enabled && flowState.isInState(contract);

interface TriggeredRoute<R> {
  route: R;
  /** The logical time of the request that triggered it. */
  since: number;
}

/** The state of a mock that has served nothing. */
const INITIAL_STATE = new FlowState();

/** Chooses the first contract that matches a request, as Moco does. Indexes spare it from trying them all. */
export class Router<R extends Route = Route> {
  readonly #index: PathIndex<R>;
  readonly #followers: PathIndex<R> | undefined;
  /** The routes whose uri has a `?` or `%2F`, tried with its usual meaning if nothing matches with Moco's. */
  readonly #secondPass: PathIndex<R> | undefined;
  readonly #fallbacks: R[];
  readonly stateVariants: StateVariants<R>;
  readonly triggers: FlowTriggers;

  constructor(readonly routes: readonly R[]) {
    const indexOf = (some: readonly R[]): PathIndex<R> | undefined =>
      some.length > 0 ? new PathIndex(some) : undefined;
    const indexed = routes.filter(isIndexed);
    const plain = indexed.filter((route) => !isFollower(route));
    this.#index = new PathIndex(plain);
    this.#followers = indexOf(indexed.filter(isFollower));
    this.#secondPass = indexOf(plain.filter(({ contract }) => hasUrlMeaning(outlineOf(contract).request)));
    this.#fallbacks = routes.filter(({ contract }) => contract.role === "fallback");
    this.stateVariants = new StateVariants(routes);
    this.triggers = new FlowTriggers(routes);
  }

  buckets(request: MockRequest): RouteBucket<R>[] {
    return [...(this.#followers?.buckets(request) ?? []), ...this.#index.buckets(request)];
  }

  /** Of the routes that match, the one that was triggered last. It is `best` unless one of `routes` beats that. */
  #latestTriggered(
    routes: readonly R[],
    request: MockRequest,
    flowState: FlowState,
    best?: TriggeredRoute<R>,
  ): TriggeredRoute<R> | undefined {
    let latest = best;
    for (const route of routes) {
      const isMatch = isActive(route, flowState) && route.matcher.test(request);
      const since = isMatch ? flowState.triggeredAt(route, request, this.triggers) : 0;
      if (since > (latest?.since ?? 0) || (latest?.since === since && route.order < latest.route.order))
        latest = { route, since };
    }
    return latest;
  }

  /**
   * Finds the route with `after` that answers. A recorded session has thousands for one path, so this goes back through
   * the served contracts and tries only their followers. If that takes longer, it tries all the routes for the path.
   */
  #findFollower(index: PathIndex<R>, request: MockRequest, flowState: FlowState): R | undefined {
    const candidates = index.buckets(request).flatMap((bucket) => bucket.candidates(request));
    let budget = candidates.reduce((count, { length }) => count + length, 0);
    let best: TriggeredRoute<R> | undefined;
    for (const [description, time] of flowState.latestServed()) {
      if (best && best.since > time) break;
      const followers = (this.triggers.followers.get(description) ?? []) as R[];
      budget -= Math.max(1, followers.length);
      if (budget < 0) return this.#latestTriggered(candidates.flat(), request, flowState)?.route;
      best = this.#latestTriggered(followers.filter(isIndexed), request, flowState, best);
    }
    return best?.route;
  }

  /**
   * Finds the matching route with `after` that was triggered last, or else the first other route that matches. Among
   * routes that differ only in `given`, the request's state header chooses, or else `state`.
   */
  find(request: MockRequest, state?: string, flowState = INITIAL_STATE): R | undefined {
    const best =
      (this.#followers && this.#findFollower(this.#followers, request, flowState)) ??
      this.#index.first(request, (route) => isActive(route, flowState) && route.firstPassMatcher.test(request)) ??
      this.#secondPass?.first(request, (route) => isActive(route, flowState) && route.matcher.test(request));
    return best && this.stateVariants.choose(best, request, state);
  }

  /** The contracts without a request. All contribute to the response, unless `after` has triggered one of them. */
  fallbacks(request: MockRequest, state?: string, flowState = INITIAL_STATE): R[] {
    const triggered = this.#latestTriggered(this.#fallbacks, request, flowState)?.route;
    const matches = (route: R): boolean =>
      !isFollower(route) && isActive(route, flowState) && route.matcher.test(request);
    const matching = triggered ? [triggered] : this.#fallbacks.filter(matches);
    return [...new Set(matching.map((route) => this.stateVariants.choose(route, request, state)))];
  }

  /** The contracts that answer a request: the one that matches, or else the fallbacks. */
  answering(request: MockRequest, state?: string, flowState?: FlowState): R[] {
    const found = this.find(request, state, flowState);
    return found ? [found] : this.fallbacks(request, state, flowState);
  }

  /** Explains why a route that matches a request would not answer it in the current state of the flows. */
  explainInactive(route: R, request: MockRequest, flowState = INITIAL_STATE): Mismatch[] {
    const { after, scenario, at } = route.contract;
    if (scenario && !flowState.isInState(route.contract))
      return [
        {
          path: ["scenario", scenario.name],
          expected: scenario.state,
          actual: flowState.stateOf(scenario.name),
          at: at.child("scenario"),
        },
      ];
    if (after.length === 0 || flowState.triggeredAt(route, request, this.triggers) > 0) return [];
    const shared = new Set(
      this.triggers.awaited.get(route)?.flatMap((trigger) => trigger.shared.map((name) => `{${name}}`)),
    );
    const predecessors = after.map(({ description }) => description).join(" or ");
    const wanted = `an earlier request to ${predecessors}${shared.size > 0 ? ` with the same ${[...shared].join(" and ")}` : ""}`;
    return [{ path: ["after"], wanted, at: at.child("after") }];
  }
}
