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

/** A route's place in the order of asking, with the requests that it takes there. */
export interface Taker {
  route: Route;
  set: ValueSet;
  check: Check;
}

/** At some moment of the flows: 0 for a route that is open, more for a follower that came due later, and undefined for the rest. */
export type Urgency = (route: Route) => number | undefined;

const lineups = new WeakMap<Router, Lineup>();

/** The router's order of asking, as sets of requests. */
export class Lineup {
  readonly #sets = new Map<Route, ValueSet>();
  readonly #overlaps: Overlaps;

  /** It is built when first needed, which is never while no contract stands in another's way. */
  static of(router: Router): Lineup {
    return getOrCreate(lineups, router, () => new Lineup(router));
  }

  private constructor(readonly router: Router) {
    this.#overlaps = new Overlaps(
      router.routes.filter(({ enabled, contract: { role } }) => enabled && role !== "blank" && role !== "websocket"),
    );
  }

  /** The requests that a route matches. A follower is due for some values only, which is alike for those that share alike. */
  setOf(route: Route): ValueSet {
    return getOrCreate(this.#sets, route, () => {
      const shared = String([...new Set(this.router.cues.awaited.get(route)?.flatMap((cue) => cue.shared))].sort());
      const values = shared === "" ? EVERYTHING : opaque(`the values that "after" shares`, `shared ${shared}`);
      return all([requestSet(route.contract.request, route.variables), values]);
    });
  }

  /** The routes that may share a request with one, which may be of another router. */
  around(route: Route, isWanted?: (other: Route) => boolean): Route[] {
    return this.#overlaps.with(route, "by repeating", isWanted);
  }

  /** The same, where the request has no name twice. */
  near(route: Route): Route[] {
    return this.#overlaps.with(route, "near");
  }

  /** The first of some twins is asked for them all. */
  speakerOf(route: Route): Route {
    return this.router.twins.of(route)?.find(({ enabled }) => enabled) ?? route;
  }

  /** Of twins with the very same states, only the first ever answers. */
  firstInState(route: Route): Route {
    const stateOf = ({ contract }: Route): string => stateKey(contract.verify.given);
    return this.router.twins.of(route)?.find((twin) => twin.enabled && stateOf(twin) === stateOf(route)) ?? route;
  }

  /** Routes in the order in which they are asked. One whose uri has a second reading is asked twice. */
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

  /** A route among its rivals. Fallbacks answer together, and are no rivals. */
  #among(route: Route, rivals: readonly Route[], urgency: Urgency): Taker[] {
    const speaker = this.speakerOf(route);
    const others = rivals.filter((each) => each !== speaker && each.contract.role !== "fallback");
    const takers = this.takers(
      [...others, speaker].sort((a, b) => a.order - b.order),
      urgency,
    );
    return takers.slice(0, takers.findLastIndex((taker) => taker.route === speaker) + 1);
  }

  /** The takers that may be asked before a route. */
  ahead(route: Route, rivals: readonly Route[], urgency: Urgency): Taker[] {
    return this.#among(route, rivals, urgency).filter((taker) => taker.route !== this.speakerOf(route));
  }

  /** The requests that come to a route, of those that some rivals leave. Leaving a rival out only makes a proof harder. */
  leftFor(route: Route, rivals: readonly Route[], urgency: Urgency): ValueSet {
    if (this.firstInState(route) !== route) return NOTHING;
    const takers = this.#among(route, rivals, urgency);
    const taken = (index: number): ValueSet => any(takers.slice(0, index).map(({ set }) => set));
    const speaker = this.speakerOf(route);
    return any(takers.flatMap((taker, index) => (taker.route === speaker ? without(taker.set, taken(index)) : [])));
  }

  /** Whether the real checks give a request to a route. */
  reaches(request: MockRequest, route: Route, rivals: readonly Route[], urgency: Urgency): boolean {
    const first = this.#among(route, rivals, urgency).find(({ check }) => check.test(request));
    return first?.route === this.speakerOf(route) && this.firstInState(route) === route;
  }
}
