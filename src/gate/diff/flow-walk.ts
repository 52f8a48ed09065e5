import type { Route } from "../../match/route.js";
import type { Contract } from "../../model/contract.js";
import { getOrCreate } from "../../util/collections.js";
import { type ContractVersion, isCatchAll } from "./contract-version.js";
import type { FlowStatePair, MockState } from "./mock-state.js";

/** The limit on the states of one flow that are compared, besides those in which a contract is first served. */
const MAX_FLOW_STATES = 256;

/** A trigger is a key that joins the contracts that wait for something to those that make it happen. */
const awaitedTriggers = ({ after, scenario }: Contract): string[] => [
  ...after.map(({ description }) => `after ${description}`),
  ...(scenario?.state === undefined ? [] : [`scenario ${scenario.name}`]),
];
const firedTriggers = ({ description, scenario }: Contract): string[] => [
  `after ${description}`,
  ...(scenario?.next === undefined ? [] : [`scenario ${scenario.name}`]),
];

/** Finds the routes of one version that wait for other routes, through `after` or a scenario. */
class FlowIndex {
  readonly #waiting = new Map<string, Route[]>();

  constructor(readonly version: ContractVersion) {
    for (const route of version.router.routes)
      for (const name of awaitedTriggers(route.contract))
        getOrCreate(this.#waiting, name, (): Route[] => []).push(route);
  }

  /** The routes that may become active or inactive once `route` has responded. */
  triggeredBy(route: Route): Route[] {
    return this.#waiting.size === 0
      ? []
      : firedTriggers(route.contract).flatMap((name) => this.#waiting.get(name) ?? []);
  }

  takesPart(route: Route): boolean {
    return awaitedTriggers(route.contract).length > 0 || this.triggeredBy(route).length > 0;
  }
}

export interface FlowWalkStep {
  states: FlowStatePair;
  /** The old routes that may behave differently in these states than at the start. */
  routes: Set<Route>;
}

/**
 * Explores the flows of both versions breadth first, one flow at a time, by sending both the requests of the old
 * contracts.
 */
export class FlowWalk {
  /** The old routes that were not fully compared because their flow has too many states. */
  readonly unfinished = new Set<Route>();
  readonly #old: FlowIndex;
  readonly #now: FlowIndex;
  readonly #seen: Set<string>;
  readonly #overlapping = new Map<Route, Route[]>();
  /** The old routes that have answered a request in any state so far. */
  readonly #visited = new Set<Route>();

  /** `isRerouted` says whether the new version may send an old route's requests elsewhere, in these states. */
  constructor(
    readonly start: FlowStatePair,
    readonly isRerouted: (route: Route, states: FlowStatePair) => boolean,
  ) {
    this.#old = new FlowIndex(start.old.version);
    this.#now = new FlowIndex(start.now.version);
    this.#seen = new Set([start.key]);
  }

  #overlappingOldRoutes(route: Route): Route[] {
    return getOrCreate(this.#overlapping, route, () =>
      this.#old.version.precedence
        .overlappingWithoutRepeats(route)
        .filter((each) => !isCatchAll(each) || isCatchAll(route)),
    );
  }

  /** The old routes that may share a request with a route of a flow, in either version. */
  members(): Set<Route> {
    const members = new Set<Route>();
    for (const flows of [this.#old, this.#now])
      for (const route of flows.version.router.routes)
        for (const member of flows.takesPart(route) ? this.#overlappingOldRoutes(route) : []) members.add(member);
    return members;
  }

  /** The old routes that the last request may have made active or inactive, in either version. */
  #newlyAffected({ old, now }: FlowStatePair): Route[] {
    const of = (flows: FlowIndex, { answered }: MockState): Route[] =>
      answered.flatMap((route) => flows.triggeredBy(route));
    return [...of(this.#old, old), ...of(this.#now, now)].flatMap((route) => this.#overlappingOldRoutes(route));
  }

  /** Whether a request to a route could lead to a state with another key. Serving a contract once more does not. */
  #mayAdvance(route: Route, states: FlowStatePair): boolean {
    const { description, scenario } = route.contract;
    return (
      scenario?.next !== undefined || !states.old.flowState.served.has(description) || this.isRerouted(route, states)
    );
  }

  *fromEach(firsts: readonly Route[]): Iterable<FlowWalkStep> {
    for (const first of firsts) yield* this.#from(first);
  }

  /** Yields each pair of states that can be reached once a first request has gone to `first`. */
  *#from(first: Route): Iterable<FlowWalkStep> {
    const queue = [{ states: this.start, routes: new Set([first]) }];
    let statesLeft = MAX_FLOW_STATES;
    for (let current = queue.shift(); current; current = queue.shift()) {
      const { states, routes } = current;
      for (const route of routes) {
        const request = this.#mayAdvance(route, states) ? states.requestTo(route) : undefined;
        const next = request && states.after(request);
        if (!next || this.#seen.has(next.key)) continue;
        this.#seen.add(next.key);
        const step = {
          states: next,
          routes: new Set([...(states === this.start ? [] : routes), ...this.#newlyAffected(next)]),
        };
        if (this.#visited.has(route) && statesLeft-- <= 0) for (const each of step.routes) this.unfinished.add(each);
        else {
          this.#visited.add(route);
          queue.push(step);
          yield step;
        }
      }
    }
  }
}
