import { toText } from "../json/print.js";
import type { Contract } from "../model/contract.js";
import { FIRST_STATE, findPrerequisites } from "../model/flow.js";
import { getOrCreate, setLatest } from "../util/collections.js";
import { nodeCrypto } from "../util/lazy.js";
import type { MockRequest } from "./request.js";
import type { Route } from "./route.js";

const MOST_REMEMBERED = 100_000;

/**
 * A contract that another names in `after`. Serving it enables the other, for the same values of the variables in
 * `shared`.
 */
export interface Cue {
  description: string;
  shared: readonly string[];
}

/** The `after` relations between routes: the triggers that each route waits for, and those that it fires. */
export class Cues {
  readonly awaited = new Map<Route, Cue[]>();
  readonly given = new Map<Route, Cue[]>();

  constructor(routes: readonly Route[]) {
    const leaders = findPrerequisites(routes.map(({ contract }) => contract));
    const routeOf = new Map(leaders.size > 0 ? routes.map((route) => [route.contract, route]) : []);
    for (const [contract, follower] of routeOf) {
      for (const leader of leaders.get(contract)?.flatMap((each) => routeOf.get(each) ?? []) ?? [])
        this.#add(leader, follower);
    }
  }

  #add(leader: Route, follower: Route): void {
    const own = follower.names;
    const cue = {
      description: leader.contract.description,
      shared: leader.names.filter((name) => own.includes(name)).sort(),
    };
    getOrCreate(this.awaited, follower, (): Cue[] => []).push(cue);
    const given = getOrCreate(this.given, leader, (): Cue[] => []);
    if (!given.some(({ shared }) => shared.join() === cue.shared.join())) given.push(cue);
  }
}

/**
 * One key for each trigger and the request's values of its shared variables. The values may be long, so they are
 * hashed.
 */
function keysOf(cues: readonly Cue[], route: Route, request: MockRequest): string[] {
  const values = cues.some(({ shared }) => shared.length > 0) ? route.bind(request).variables : undefined;
  return cues.map(({ description, shared }) => {
    if (shared.length === 0) return description;
    const pairs = shared.map((name) => [name, toText(values?.get(name) ?? "")]);
    return `${description}\n${nodeCrypto().hash("sha1", JSON.stringify(pairs), "base64")}`;
  });
}

/** The state of a mock's flows and scenarios. It names contracts by their descriptions, so it survives a reload. */
export class Progress {
  /** The current state of each scenario that has left its first state. */
  readonly states = new Map<string, string>();
  /** The descriptions of the contracts that others wait for and that have been served, for any values. */
  readonly served = new Set<string>();
  readonly #moments = new Map<string, number>();
  #clock = 0;

  stateOf(scenario: string): string {
    return this.states.get(scenario) ?? FIRST_STATE;
  }

  isInState({ scenario }: Contract): boolean {
    return scenario?.state === undefined || scenario.state === this.stateOf(scenario.name);
  }

  /** The logical time at which a route was last triggered for this request's values, or 0 if it never was. */
  dueSince(route: Route, request: MockRequest, cues: Cues): number {
    const keys = keysOf(cues.awaited.get(route) ?? [], route, request);
    return Math.max(0, ...keys.map((key) => this.#moments.get(key) ?? 0));
  }

  /** Records that a route has answered a request. */
  advance(route: Route, request: MockRequest, cues: Cues): void {
    const { scenario, description } = route.contract;
    if (scenario?.next !== undefined) this.states.set(scenario.name, scenario.next);
    const given = cues.given.get(route);
    if (!given) return;
    this.served.add(description);
    this.#clock++;
    for (const key of keysOf(given, route, request)) setLatest(this.#moments, key, this.#clock, MOST_REMEMBERED);
  }
}
