import { hasSecondReading, mocoReading } from "../formats/moco/meant-uri.js";
import { all, any, EVERYTHING, NOTHING, opaque, type ValueSet, without } from "../solver/sets.js";
import { getOrCreate } from "../util/collections.js";
import { requestSet } from "./conditions.js";
import type { Check } from "./kind.js";
import { Overlaps } from "./overlaps.js";
import type { MockRequest } from "./request.js";
import type { Route } from "./route.js";
import type { Router } from "./router.js";
import { stateKey } from "./states.js";

/** One position in the order in which the router tries routes, with the requests that the route matches there. */
export interface Taker {
  route: Route;
  set: ValueSet;
  check: Check;
}

/**
 * A route's priority in some state of the flows. It is 0 for an ordinary route, and undefined for one that cannot
 * answer. For a route with `after`, it is higher the more recently the route was triggered.
 */
export type Urgency = (route: Route) => number | undefined;

const lineups = new WeakMap<Router, Lineup>();

/**
 * Models the order in which the router tries routes, as sets of requests, so that the solver can tell which requests
 * reach a route.
 */
export class Lineup {
  readonly #sets = new Map<Route, ValueSet>();
  readonly #overlaps: Overlaps;

  /** It is built on first use. Contracts that never compete for a request do not need it. */
  static of(router: Router): Lineup {
    return getOrCreate(lineups, router, () => new Lineup(router));
  }

  private constructor(readonly router: Router) {
    this.#overlaps = new Overlaps(
      router.routes.filter(({ enabled, contract: { role } }) => enabled && role !== "blank" && role !== "websocket"),
    );
  }

  /**
   * The requests that a route matches. A route with `after` matches only for the variable values of an earlier request,
   * which is modelled as an opaque set for those variable names.
   */
  setOf(route: Route): ValueSet {
    return getOrCreate(this.#sets, route, () => {
      const shared = String([...new Set(this.router.cues.awaited.get(route)?.flatMap((cue) => cue.shared))].sort());
      const values = shared === "" ? EVERYTHING : opaque(`the values that "after" shares`, `shared ${shared}`);
      return all([requestSet(route.contract.request, route.variables), values]);
    });
  }

  /** The routes that may match a request which `route` matches too. `route` may belong to another router. */
  around(route: Route, isWanted?: (other: Route) => boolean): Route[] {
    return this.#overlaps.with(route, "by repeating", isWanted);
  }

  /** Like `overlapping`, for requests that repeat no header or parameter. */
  near(route: Route): Route[] {
    return this.#overlaps.with(route, "near");
  }

  /** Routes that differ only in `given` are tried as one. This is the first enabled one, which represents them all. */
  speakerOf(route: Route): Route {
    return this.router.twins.of(route)?.find(({ enabled }) => enabled) ?? route;
  }

  /** The first enabled route with the same request and the same provider states. Only that one can ever answer. */
  firstInState(route: Route): Route {
    const stateOf = ({ contract }: Route): string => stateKey(contract.verify.given);
    return this.router.twins.of(route)?.find((twin) => twin.enabled && stateOf(twin) === stateOf(route)) ?? route;
  }

  /**
   * Puts routes in the order in which they are tried. A route whose uri has two interpretations appears twice: first
   * with Moco's, then with both.
   */
  takers(routes: readonly Route[], urgency: Urgency): Taker[] {
    const open = routes.filter((route) => urgency(route) !== undefined && this.speakerOf(route) === route);
    const byUrgency = (a: Route, b: Route): number => (urgency(b) ?? 0) - (urgency(a) ?? 0);
    const exchanges = open.filter(({ contract }) => contract.role !== "fallback").sort(byUrgency);
    const fallbacks = open.filter(({ contract }) => contract.role === "fallback").sort(byUrgency);
    const meant = new Set(exchanges.filter((route) => !urgency(route) && hasSecondReading(route.contract.request)));
    const whole = (route: Route): Taker => ({ route, set: this.setOf(route), check: route.check });
    const asInMoco = (route: Route): Taker => ({
      route,
      set: all([this.setOf(route), requestSet(mocoReading(route.contract.request), route.variables)]),
      check: route.firstCheck,
    });
    return [
      ...exchanges.map((route) => (meant.has(route) ? asInMoco(route) : whole(route))),
      ...[...meant, ...fallbacks].map(whole),
    ];
  }

  /**
   * Ranks a route with its competitors, up to its own last position. Fallbacks all apply together, so they do not
   * compete.
   */
  #among(route: Route, rivals: readonly Route[], urgency: Urgency): Taker[] {
    const speaker = this.speakerOf(route);
    const others = rivals.filter((each) => each !== speaker && each.contract.role !== "fallback");
    const takers = this.takers(
      [...others, speaker].sort((a, b) => a.order - b.order),
      urgency,
    );
    return takers.slice(0, takers.findLastIndex((taker) => taker.route === speaker) + 1);
  }

  /** The competitors that are tried before a route. */
  ahead(route: Route, rivals: readonly Route[], urgency: Urgency): Taker[] {
    return this.#among(route, rivals, urgency).filter((taker) => taker.route !== this.speakerOf(route));
  }

  /**
   * The requests that match a route and that no competitor takes first. Omitting a competitor only makes the set
   * larger.
   */
  leftFor(route: Route, rivals: readonly Route[], urgency: Urgency): ValueSet {
    if (this.firstInState(route) !== route) return NOTHING;
    const takers = this.#among(route, rivals, urgency);
    const taken = (index: number): ValueSet => any(takers.slice(0, index).map(({ set }) => set));
    const speaker = this.speakerOf(route);
    return any(takers.flatMap((taker, index) => (taker.route === speaker ? without(taker.set, taken(index)) : [])));
  }

  /** Whether the real matchers give a request to this route. */
  reaches(request: MockRequest, route: Route, rivals: readonly Route[], urgency: Urgency): boolean {
    const first = this.#among(route, rivals, urgency).find(({ check }) => check.test(request));
    return first?.route === this.speakerOf(route) && this.firstInState(route) === route;
  }
}
