import { toText } from "../json/print.js";
import type { Contract } from "../model/contract.js";
import { FIRST_STATE, findPrerequisites } from "../model/flow.js";
import { getOrCreate, setLatest } from "../util/collections.js";
import { nodeCrypto } from "../util/lazy.js";
import type { MockRequest } from "./request.js";
import type { Route } from "./route.js";

const MAX_REMEMBERED_TRIGGERS = 100_000;

/** A contract that another names in `after`. Serving it enables the other, for the same values of `shared`. */
export interface FlowTrigger {
  description: string;
  shared: readonly string[];
}

/** The `after` relations between routes: the triggers that each route waits for, and those that it fires. */
export class FlowTriggers {
  readonly awaited = new Map<Route, FlowTrigger[]>();
  readonly fired = new Map<Route, FlowTrigger[]>();
  /** For each description, the routes that name it in `after`. */
  readonly followers: Map<string, Route[]> = new Map();

  constructor(routes: readonly Route[]) {
    const predecessors = findPrerequisites(routes.map(({ contract }) => contract));
    for (const route of routes)
      for (const { description } of route.contract.after)
        getOrCreate(this.followers, description, (): Route[] => []).push(route);
    const routeOf = new Map(predecessors.size > 0 ? routes.map((route) => [route.contract, route]) : []);
    for (const [contract, follower] of routeOf) {
      for (const predecessor of predecessors.get(contract)?.flatMap((each) => routeOf.get(each) ?? []) ?? [])
        this.#add(predecessor, follower);
    }
  }

  #add(predecessor: Route, follower: Route): void {
    const own = follower.variableNames;
    const trigger = {
      description: predecessor.contract.description,
      shared: predecessor.variableNames.filter((name) => own.includes(name)).sort(),
    };
    getOrCreate(this.awaited, follower, (): FlowTrigger[] => []).push(trigger);
    const fired = getOrCreate(this.fired, predecessor, (): FlowTrigger[] => []);
    if (!fired.some(({ shared }) => shared.join() === trigger.shared.join())) fired.push(trigger);
  }
}

/** One key for each trigger and the request's values of its shared variables, hashed since they may be long. */
function triggerKeys(triggers: readonly FlowTrigger[], route: Route, request: MockRequest): string[] {
  const values = triggers.some(({ shared }) => shared.length > 0) ? route.bind(request).variables : undefined;
  return triggers.map(({ description, shared }) => {
    if (shared.length === 0) return description;
    const pairs = shared.map((name) => [name, toText(values?.get(name) ?? "")]);
    return `${description}\n${nodeCrypto().hash("sha1", JSON.stringify(pairs), "base64")}`;
  });
}

/** The state of a mock's flows and scenarios. It names contracts by their descriptions, so it survives a reload. */
export class FlowState {
  /** The current state of each scenario that has left its first state. */
  readonly states = new Map<string, string>();
  /** For each served contract that others wait for: its description, and the logical time of its latest request. */
  readonly served = new Map<string, number>();
  /** The entries of `served` in the order of time. It also has outdated ones, which are dropped now and then. */
  #log: [description: string, time: number][] = [];
  readonly #firedAt = new Map<string, number>();
  #clock = 0;

  copy(): FlowState {
    const copy = new FlowState();
    for (const [scenario, state] of this.states) copy.states.set(scenario, state);
    for (const [description, time] of this.served) copy.served.set(description, time);
    for (const [key, time] of this.#firedAt) copy.#firedAt.set(key, time);
    copy.#log = [...this.#log];
    copy.#clock = this.#clock;
    return copy;
  }

  /** Yields the entries of `served`, the most recent first. */
  *latestServed(): Iterable<[description: string, time: number]> {
    for (let index = this.#log.length - 1; index >= 0; index--) {
      const entry = this.#log[index];
      if (entry && this.served.get(entry[0]) === entry[1]) yield entry;
    }
  }

  stateOf(scenario: string): string {
    return this.states.get(scenario) ?? FIRST_STATE;
  }

  isInState({ scenario }: Contract): boolean {
    return scenario?.state === undefined || scenario.state === this.stateOf(scenario.name);
  }

  /** The logical time at which a route was last triggered for this request's values, or 0 if it never was. */
  triggeredAt(route: Route, request: MockRequest, triggers: FlowTriggers): number {
    const keys = triggerKeys(triggers.awaited.get(route) ?? [], route, request);
    return Math.max(0, ...keys.map((key) => this.#firedAt.get(key) ?? 0));
  }

  /** Records that a route has answered a request. */
  advance(route: Route, request: MockRequest, triggers: FlowTriggers): void {
    const { scenario, description } = route.contract;
    if (scenario?.next !== undefined) this.states.set(scenario.name, scenario.next);
    const given = triggers.fired.get(route);
    if (!given) return;
    this.served.set(description, ++this.#clock);
    if (this.#log.push([description, this.#clock]) > 2 * this.served.size)
      this.#log = [...this.latestServed()].reverse();
    for (const key of triggerKeys(given, route, request))
      setLatest(this.#firedAt, key, this.#clock, MAX_REMEMBERED_TRIGGERS);
  }
}
