import { hasUrlMeaning, withLiteralUris } from "../model/conditions.js";
import { all, any, EVERYTHING, NOTHING, opaque, type ValueSet, without } from "../solver/sets.js";
import { getOrCreate } from "../util/collections.js";
import type { RequestMatcher } from "./condition-kind.js";
import { requestSet } from "./conditions.js";
import { OverlapIndex } from "./overlap-index.js";
import type { MockRequest } from "./request.js";
import type { Route } from "./route.js";
import type { Router } from "./router.js";
import { stateKey } from "./state-variants.js";

/** One position in the order in which the router tries routes, with the requests that the route matches there. */
export interface RankedRoute {
  route: Route;
  set: ValueSet;
  matcher: RequestMatcher;
}

/**
 * A route's priority in some state of the flows. It is 0 for an ordinary route, and undefined for one that cannot
 * answer. For a route with `after`, it is higher the more recently the route was triggered.
 */
export type FlowPriority = (route: Route) => number | undefined;

const cache = new WeakMap<Router, RoutePrecedence>();

/** Models the router's order as sets of requests, so that the solver can tell which requests reach a route. */
export class RoutePrecedence {
  readonly #sets = new Map<Route, ValueSet>();
  readonly #overlaps: OverlapIndex;

  /** It is built on first use. Contracts that never compete for a request do not need it. */
  static of(router: Router): RoutePrecedence {
    return getOrCreate(cache, router, () => new RoutePrecedence(router));
  }

  private constructor(readonly router: Router) {
    this.#overlaps = new OverlapIndex(
      router.routes.filter(({ enabled, contract: { role } }) => enabled && role !== "blank" && role !== "websocket"),
    );
  }

  /**
   * The requests that a route matches. A route with `after` matches only for the variable values of an earlier request,
   * which is modelled as an opaque set for those variable names.
   */
  requestsFor(route: Route): ValueSet {
    return getOrCreate(this.#sets, route, () => {
      const shared = String(
        [...new Set(this.router.triggers.awaited.get(route)?.flatMap((trigger) => trigger.shared))].sort(),
      );
      const values = shared === "" ? EVERYTHING : opaque(`the values that "after" shares`, `shared ${shared}`);
      return all([requestSet(route.contract.request, route.variables), values]);
    });
  }

  /** The routes that may match a request which `route` matches too. `route` may belong to another router. */
  overlapping(route: Route, isWanted?: (other: Route) => boolean): Route[] {
    return this.#overlaps.find(route, "by repeating", isWanted);
  }

  /** Like `overlapping`, for requests that repeat no header or parameter. */
  overlappingWithoutRepeats(route: Route): Route[] {
    return this.#overlaps.find(route, "near");
  }

  /** Routes that differ only in `given` are tried as one. This is the first enabled one, which represents them all. */
  representativeOf(route: Route): Route {
    return this.router.stateVariants.of(route)?.find(({ enabled }) => enabled) ?? route;
  }

  /** The first enabled route with the same request and the same provider states. Only that one can ever answer. */
  firstInState(route: Route): Route {
    const stateOf = ({ contract }: Route): string => stateKey(contract.verify.given);
    return (
      this.router.stateVariants.of(route)?.find((variant) => variant.enabled && stateOf(variant) === stateOf(route)) ??
      route
    );
  }

  /**
   * Puts routes in the order in which they are tried. A route whose uri has two interpretations appears twice: first
   * with Moco's, then with both.
   */
  ranking(routes: readonly Route[], priority: FlowPriority): RankedRoute[] {
    const open = routes.filter((route) => priority(route) !== undefined && this.representativeOf(route) === route);
    const byPriority = (a: Route, b: Route): number => (priority(b) ?? 0) - (priority(a) ?? 0);
    const exchanges = open.filter(({ contract }) => contract.role !== "fallback").sort(byPriority);
    const fallbacks = open.filter(({ contract }) => contract.role === "fallback").sort(byPriority);
    const withSecondPass = new Set(
      exchanges.filter((route) => !priority(route) && hasUrlMeaning(route.contract.request)),
    );
    const whole = (route: Route): RankedRoute => ({ route, set: this.requestsFor(route), matcher: route.matcher });
    const firstPass = (route: Route): RankedRoute => ({
      route,
      set: all([this.requestsFor(route), requestSet(withLiteralUris(route.contract.request), route.variables)]),
      matcher: route.firstPassMatcher,
    });
    return [
      ...exchanges.map((route) => (withSecondPass.has(route) ? firstPass(route) : whole(route))),
      ...[...withSecondPass, ...fallbacks].map(whole),
    ];
  }

  /** Ranks a route with its competitors, up to its own last position. Fallbacks do not compete: they all apply. */
  #rankUpTo(route: Route, competitors: readonly Route[], priority: FlowPriority): RankedRoute[] {
    const representative = this.representativeOf(route);
    const others = competitors.filter((each) => each !== representative && each.contract.role !== "fallback");
    const ranking = this.ranking(
      [...others, representative].sort((a, b) => a.order - b.order),
      priority,
    );
    return ranking.slice(0, ranking.findLastIndex((ranked) => ranked.route === representative) + 1);
  }

  /** The competitors that are tried before a route. */
  rankedBefore(route: Route, competitors: readonly Route[], priority: FlowPriority): RankedRoute[] {
    return this.#rankUpTo(route, competitors, priority).filter(
      (ranked) => ranked.route !== this.representativeOf(route),
    );
  }

  /** The requests that match a route and that no competitor takes first. Omitting a competitor enlarges the set. */
  requestsReaching(route: Route, competitors: readonly Route[], priority: FlowPriority): ValueSet {
    if (this.firstInState(route) !== route) return NOTHING;
    const ranking = this.#rankUpTo(route, competitors, priority);
    const taken = (index: number): ValueSet => any(ranking.slice(0, index).map(({ set }) => set));
    const representative = this.representativeOf(route);
    return any(
      ranking.flatMap((ranked, index) => (ranked.route === representative ? without(ranked.set, taken(index)) : [])),
    );
  }

  /** Whether the real matchers give a request to this route. */
  reaches(request: MockRequest, route: Route, competitors: readonly Route[], priority: FlowPriority): boolean {
    const first = this.#rankUpTo(route, competitors, priority).find(({ matcher }) => matcher.test(request));
    return first?.route === this.representativeOf(route) && this.firstInState(route) === route;
  }
}
