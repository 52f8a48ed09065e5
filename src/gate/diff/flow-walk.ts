import type { Route } from "../../match/route.js";
import type { Contract } from "../../model/contract.js";
import { getOrCreate } from "../../util/collections.js";
import { type ContractVersion, isCatchAll } from "./contract-version.js";
import type { FlowStatePair, MockState } from "./mock-state.js";

/** The limit on the states of one flow that are compared. */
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

  constructor(readonly start: FlowStatePair) {
    this.#old = new FlowIndex(start.old.version);
    this.#now = new FlowIndex(start.now.version);
    this.#seen = new Set([start.key]);
  }

  #overlappingOldRoutes(routes: readonly Route[]): Set<Route> {
    const { precedence } = this.#old.version;
    return new Set(
      routes.flatMap((route) =>
        precedence.overlappingWithoutRepeats(route).filter((each) => !isCatchAll(each) || isCatchAll(route)),
      ),
    );
  }

  /** The old routes that may share a request with a route of a flow, in either version. */
  members(): Set<Route> {
    const of = (flows: FlowIndex): Route[] => flows.version.router.routes.filter((route) => flows.takesPart(route));
    return this.#overlappingOldRoutes([...of(this.#old), ...of(this.#now)]);
  }

  #affectedRoutes({ old, now }: FlowStatePair): Set<Route> {
    const of = (flows: FlowIndex, state: MockState): Route[] =>
      state.served.flatMap((route) => flows.triggeredBy(route));
    return this.#overlappingOldRoutes([...new Set([...of(this.#old, old), ...of(this.#now, now)])]);
  }

  /** Yields each pair of states that can be reached once a first request has gone to `first`. */
  *from(first: Route): Iterable<FlowWalkStep> {
    const queue = [{ states: this.start, routes: new Set([first]) }];
    for (const { states, routes } of queue)
      for (const route of routes) {
        const next = states.after(route);
        if (!next || this.#seen.has(next.key)) continue;
        this.#seen.add(next.key);
        const step = { states: next, routes: this.#affectedRoutes(next) };
        if (queue.length > MAX_FLOW_STATES) for (const each of step.routes) this.unfinished.add(each);
        else {
          queue.push(step);
          yield step;
        }
      }
  }
}
