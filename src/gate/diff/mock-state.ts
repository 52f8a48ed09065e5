import type { Json } from "../../json/value.js";
import { FlowState } from "../../match/flow-state.js";
import type { MockRequest } from "../../match/request.js";
import type { Route } from "../../match/route.js";
import type { FlowPriority } from "../../match/route-precedence.js";
import { FIRST_STATE } from "../../model/flow.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { ContractVersion } from "./contract-version.js";

/** The state of one version's mock after it has received the requests in `history`. */
export class MockState {
  readonly #progress = new FlowState();
  /** The routes that answered those requests, in order. */
  readonly served: Route[] = [];
  /** The values that those requests gave to variables. */
  readonly values = new Map<string, Json>();

  constructor(
    readonly version: ContractVersion,
    history: readonly MockRequest[],
  ) {
    for (const request of history)
      for (const route of this.answering(request)) {
        this.#progress.advance(route, request, version.router.triggers);
        this.served.push(route);
        for (const [name, value] of route.bind(request).variables) this.values.set(name, value);
      }
  }

  answering(request: MockRequest): Route[] {
    return this.version.answering(request, this.#progress);
  }

  fallbacks(request: MockRequest): Route[] {
    return this.version.router.fallbacks(request, undefined, this.#progress);
  }

  whyInactive(route: Route, request: MockRequest): Mismatch[] {
    return this.version.router.explainInactive(route, request, this.#progress);
  }

  readonly priority: FlowPriority = ({ contract }) => {
    if (!this.#progress.isInState(contract)) return undefined;
    if (contract.after.length === 0) return 0;
    const predecessors = contract.after.map(({ description }) => description);
    return this.served.findLastIndex((route) => predecessors.includes(route.contract.description)) + 1 || undefined;
  };

  /** Two states with the same key respond to every request in the same way. */
  get key(): string {
    const { states, served } = this.#progress;
    return JSON.stringify([[...states].filter(([, state]) => state !== FIRST_STATE).sort(), [...served]]);
  }
}

/** The states of the old and the new mock after both have received the same requests. */
export class FlowStatePair {
  readonly old: MockState;
  readonly now: MockState;

  constructor(
    old: ContractVersion,
    now: ContractVersion,
    readonly history: readonly MockRequest[] = [],
  ) {
    this.old = new MockState(old, history);
    this.now = new MockState(now, history);
  }

  get key(): string {
    return this.old.key + this.now.key;
  }

  /** The states after one more request, which reaches the old `route`. Undefined if no request reaches it now. */
  after(route: Route): FlowStatePair | undefined {
    const { version, values, priority } = this.old;
    if (priority(route) === undefined) return undefined;
    const set = version.precedence.requestsReaching(
      route,
      version.precedence.overlappingWithoutRepeats(route),
      priority,
    );
    const result = version
      .searchFor(route.contract, values)
      .find(set, (request) => this.old.answering(request).includes(route));
    return result.kind === "found"
      ? new FlowStatePair(version, this.now.version, [...this.history, result.request])
      : undefined;
  }
}
