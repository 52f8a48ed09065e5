import type { Route } from "../../match/route.js";
import type { Contract } from "../../model/model.js";
import { ensure } from "../../util/collections.js";
import type { Moment, Stage } from "./moment.js";
import { isCatchAll, type Side } from "./side.js";

/** The limit on the states of one flow that are compared. */
const MOST_MOMENTS = 256;

/** A trigger is a key that joins the contracts that wait for something to those that make it happen. */
const awaitedBy = ({ after, scenario }: Contract): string[] => [
  ...after.map(({ description }) => `after ${description}`),
  ...(scenario?.state === undefined ? [] : [`scenario ${scenario.name}`]),
];
const causedBy = ({ description, scenario }: Contract): string[] => [
  `after ${description}`,
  ...(scenario?.next === undefined ? [] : [`scenario ${scenario.name}`]),
];

/** Finds the routes of one version that wait for other routes, through `after` or a scenario. */
class Flows {
  readonly #waiting = new Map<string, Route[]>();

  constructor(readonly side: Side) {
    for (const route of side.router.routes)
      for (const name of awaitedBy(route.contract)) ensure(this.#waiting, name, (): Route[] => []).push(route);
  }

  /** The routes that may become active or inactive once `route` has responded. */
  stirredBy(route: Route): Route[] {
    return this.#waiting.size === 0 ? [] : causedBy(route.contract).flatMap((name) => this.#waiting.get(name) ?? []);
  }

  takesPart(route: Route): boolean {
    return awaitedBy(route.contract).length > 0 || this.stirredBy(route).length > 0;
  }
}

export interface Turn {
  moment: Moment;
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
  readonly #old: Flows;
  readonly #now: Flows;
  readonly #seen: Set<string>;

  constructor(readonly start: Moment) {
    this.#old = new Flows(start.old.side);
    this.#now = new Flows(start.now.side);
    this.#seen = new Set([start.key]);
  }

  #oldAround(routes: readonly Route[]): Set<Route> {
    const { lineup } = this.#old.side;
    return new Set(
      routes.flatMap((route) => lineup.near(route).filter((each) => !isCatchAll(each) || isCatchAll(route))),
    );
  }

  /** The old routes that may share a request with a route of a flow, in either version. */
  members(): Set<Route> {
    const of = (flows: Flows): Route[] => flows.side.router.routes.filter((route) => flows.takesPart(route));
    return this.#oldAround([...of(this.#old), ...of(this.#now)]);
  }

  #stirred({ old, now }: Moment): Set<Route> {
    const of = (flows: Flows, stage: Stage): Route[] => stage.served.flatMap((route) => flows.stirredBy(route));
    return this.#oldAround([...new Set([...of(this.#old, old), ...of(this.#now, now)])]);
  }

  /** Yields each pair of states that can be reached once a first request has gone to `first`. */
  *from(first: Route): Iterable<Turn> {
    const queue = [{ moment: this.start, routes: new Set([first]) }];
    for (const { moment, routes } of queue)
      for (const route of routes) {
        const next = moment.after(route);
        if (!next || this.#seen.has(next.key)) continue;
        this.#seen.add(next.key);
        const turn = { moment: next, routes: this.#stirred(next) };
        if (queue.length > MOST_MOMENTS) for (const each of turn.routes) this.unfinished.add(each);
        else {
          queue.push(turn);
          yield turn;
        }
      }
  }
}
