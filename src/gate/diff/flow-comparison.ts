import type { Route } from "../../match/route.js";
import { isInFlow } from "../../model/flow.js";
import { getOrCreate } from "../../util/collections.js";
import { FlowWalk } from "./flow-walk.js";
import type { FlowStatePair } from "./mock-state.js";

export const hasSameTransition = (old: Route, now: Route): boolean =>
  old.contract.scenario?.next === now.contract.scenario?.next;

/** Decides which old routes must be compared in which states of their flows. */
export class FlowComparison {
  /** For each old route, the added routes that may take some of its requests. */
  readonly #rivals = new Map<Route, Route[]>();

  /** `pairs` maps an old route to the new one with the same request, and `added` has the other new routes. */
  constructor(
    readonly start: FlowStatePair,
    readonly pairs: ReadonlyMap<Route, Route>,
    readonly added: readonly Route[],
  ) {}

  /** Whether a route has the same part in the flows as before. `after` refers to a contract by its description. */
  #keepsRole(route: Route): boolean {
    const partner = this.pairs.get(route);
    return partner?.contract.description === route.contract.description && hasSameTransition(route, partner);
  }

  #isRerouted(route: Route, { now, haveDiverged }: FlowStatePair): boolean {
    const hasActiveRival = this.#rivals.get(route)?.some((rival) => now.priority(rival) !== undefined) ?? false;
    return haveDiverged || hasActiveRival || !this.#keepsRole(route);
  }

  /**
   * Calls `compare` for the `changed` routes, and for those that other changes affect. `reached` has the routes that have
   * been compared at some request. It returns the routes whose flows have too many states to finish.
   */
  run(
    changed: ReadonlySet<Route>,
    reached: ReadonlySet<Route>,
    compare: (route: Route, states: FlowStatePair) => void,
  ): Route[] {
    const { router, precedence } = this.start.old.version;
    const hasChanges = changed.size + this.added.length > 0 || router.routes.some((route) => !this.#keepsRole(route));
    if (!hasChanges || ![...router.routes, ...this.added].some(({ contract }) => isInFlow(contract))) return [];
    for (const rival of this.added)
      for (const route of precedence.overlappingWithoutRepeats(rival))
        getOrCreate(this.#rivals, route, (): Route[] => []).push(rival);
    const walk = new FlowWalk(this.start, (route, states) => this.#isRerouted(route, states));
    const members = [...walk.members()];
    if (members.some((route) => this.#rivals.has(route) || !this.#keepsRole(route))) {
      for (const { states, routes } of walk.fromEach(members))
        for (const route of routes) if (changed.has(route) || this.#isRerouted(route, states)) compare(route, states);
      return [...walk.unfinished];
    }
    // Both versions route every request alike, so a changed response needs only one state in which it is served.
    const pending = new Set(members.filter((route) => changed.has(route) && !reached.has(route)));
    for (const { states, routes } of pending.size > 0 ? walk.fromEach(members) : []) {
      for (const route of routes) {
        if (!pending.has(route) || !states.requestTo(route)) continue;
        compare(route, states);
        pending.delete(route);
      }
      if (pending.size === 0) break;
    }
    return [...pending].filter((route) => walk.unfinished.has(route));
  }
}
