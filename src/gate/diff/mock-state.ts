import { hash } from "node:crypto";
import type { Json } from "../../json/value.js";
import { FlowState } from "../../match/flow-state.js";
import type { MockRequest } from "../../match/request.js";
import type { Route } from "../../match/route.js";
import type { FlowPriority } from "../../match/route-precedence.js";
import { FIRST_STATE } from "../../model/flow.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { ContractVersion } from "./contract-version.js";

/** The state of one version's mock after it has received some requests. */
export class MockState {
  /**
   * `answered` has the routes that answered the last request, and `values` the values that all the requests gave to
   * variables.
   */
  constructor(
    readonly version: ContractVersion,
    readonly flowState = new FlowState(),
    readonly values: ReadonlyMap<string, Json> = new Map(),
    readonly answered: readonly Route[] = [],
  ) {}

  after(request: MockRequest): MockState {
    const routes = this.answering(request);
    const flowState = this.flowState.copy();
    const values = new Map(this.values);
    for (const route of routes) {
      flowState.advance(route, request, this.version.router.triggers);
      for (const [name, value] of route.bind(request).variables) values.set(name, value);
    }
    return new MockState(this.version, flowState, values, routes);
  }

  answering(request: MockRequest): Route[] {
    return this.version.answering(request, this.flowState);
  }

  fallbacks(request: MockRequest): Route[] {
    return this.version.router.fallbacks(request, undefined, this.flowState);
  }

  whyInactive(route: Route, request: MockRequest): Mismatch[] {
    return this.version.router.explainInactive(route, request, this.flowState);
  }

  readonly priority: FlowPriority = ({ contract }) => {
    if (!this.flowState.isInState(contract)) return undefined;
    if (contract.after.length === 0) return 0;
    return (
      Math.max(...contract.after.map(({ description }) => this.flowState.served.get(description) ?? 0)) || undefined
    );
  };

  /** Two states with the same key respond to every request in the same way. */
  get key(): string {
    const { states, served } = this.flowState;
    return JSON.stringify([[...states].filter(([, state]) => state !== FIRST_STATE).sort(), [...served.keys()]]);
  }
}

/** What a request does to the flows: the triggers that it fires, with their values, and the states that it sets. */
const effectOf = ({ answered }: MockState, request: MockRequest): string =>
  JSON.stringify(
    answered.map((route) => {
      const { description, scenario } = route.contract;
      return [description, scenario?.name, scenario?.next, [...route.bind(request).variables]];
    }),
  );

/** The states of the old and the new mock after both have received the requests in `history`. */
export class FlowStatePair {
  #key: string | undefined;

  /** `haveDiverged` is true if one of the requests had another effect on the new flows than on the old. */
  constructor(
    readonly old: MockState,
    readonly now: MockState,
    readonly history: readonly MockRequest[] = [],
    readonly haveDiverged = false,
  ) {}

  get key(): string {
    this.#key ??= hash("sha1", this.old.key + this.now.key, "base64");
    return this.#key;
  }

  /** A request that reaches an old route in this state, if one is found. */
  requestTo(route: Route): MockRequest | undefined {
    const { version, values, priority } = this.old;
    if (priority(route) === undefined) return undefined;
    const { precedence } = version;
    const result = version.searchFor(route.contract, values).find(
      () => precedence.requestsReaching(route, precedence.overlappingWithoutRepeats(route), priority),
      (request) => this.old.answering(request).includes(route),
    );
    return result.kind === "found" ? result.request : undefined;
  }

  after(request: MockRequest): FlowStatePair {
    const [old, now] = [this.old.after(request), this.now.after(request)];
    const haveDiverged = this.haveDiverged || effectOf(old, request) !== effectOf(now, request);
    return new FlowStatePair(old, now, [...this.history, request], haveDiverged);
  }
}
