import { setMaxListeners } from "node:events";
import { HttpClient } from "../http/client.js";
import { fromPlain, type Json } from "../json/value.js";
import { resolveReferences } from "../load/resolve-references.js";
import { FlowState } from "../match/flow-state.js";
import { type NearMiss, nearestRoutes } from "../match/near-misses.js";
import type { MockRequest } from "../match/request.js";
import { Router } from "../match/router.js";
import { NO_STATE, stateKey } from "../match/state-variants.js";
import type { Contract, ResponsePart } from "../model/contract.js";
import { outlineOf } from "../model/lazy-contract.js";
import type { ContractProblem } from "../model/mismatch.js";
import { Variables } from "../model/variables.js";
import { fireEvents } from "../respond/events.js";
import type { ProxyContext } from "../respond/proxy.js";
import { Responder } from "../respond/render.js";
import { emptyReply, type Reply } from "../respond/reply.js";
import { createMockScope, type RenderScope, VariableExamples } from "../respond/scope.js";
import { type ResponseVarier, SeededVarier } from "../respond/vary/variation.js";
import { groupBy } from "../util/collections.js";
import { UsageError } from "../util/errors.js";
import { type Limits, withDefaultLimits } from "../util/limits.js";
import { didYouMean } from "../util/wording.js";
import { Journal, type JournalRecord } from "./journal.js";
import { MockRoute } from "./mock-route.js";
import type { ServeOptions } from "./options.js";

export interface MockObserver {
  /** Called for each request. `reply` is undefined if no contract or proxy produced the response. */
  exchange?(entry: JournalRecord, reply: Reply | undefined): void;
  problem?(message: string): void;
}

/** Indexes routes by file, description and occurrence, which identifies a contract across a reload. */
function indexByIdentity(routes: readonly MockRoute[]): Map<string, MockRoute> {
  const groups = groupBy(routes, ({ contract }) => `${contract.at.source.name} ${contract.description}`);
  return new Map([...groups].flatMap(([name, group]) => group.map((route, index) => [`${name} ${index}`, route])));
}

/** The core of a mock, without any socket: its contracts, its router, its journal and all its state. */
export class MockEngine {
  readonly limits: Limits;
  readonly journal: Journal;
  readonly observers: MockObserver[] = [];
  readonly address = { host: "127.0.0.1", port: 0 };
  state: string | undefined;
  progress = new FlowState();
  /** The warnings from loading the files, which the admin page shows. */
  problems: readonly ContractProblem[] = [];
  proxyContext: ProxyContext;
  /** Set if the option `vary` is on. */
  readonly variation: SeededVarier | undefined;
  /** What varies the responses at the moment: `variation`, or a run of `eachEdge`. */
  varier: ResponseVarier | undefined;
  #closing = new AbortController();
  readonly #responder = new Responder();
  readonly #given: Map<string, Json>;
  #loaded: readonly Contract[] = [];
  #added: Contract[] = [];
  #router = new Router<MockRoute>([]);
  #isStale = false;

  constructor(readonly options: ServeOptions) {
    this.limits = withDefaultLimits(options.limits);
    this.journal = new Journal(this.limits);
    this.proxyContext = {
      client: new HttpClient({ useEnvProxy: options.useEnvProxy }),
      limits: this.limits,
      via: `1.1 mocoz-${Math.random().toString(36).slice(2, 10)}`,
    };
    this.#given = new Map(Object.entries(options.variables ?? {}).map(([name, value]) => [name, fromPlain(value)]));
    this.variation = options.vary ? new SeededVarier(options.seed) : undefined;
    this.varier = this.variation;
    setMaxListeners(0, this.closing);
  }

  get closing(): AbortSignal {
    return this.#closing.signal;
  }

  get loaded(): readonly Contract[] {
    return this.#loaded;
  }

  get added(): readonly Contract[] {
    return this.#added;
  }

  /** Replaces the contracts. `added` ones, from the admin API, are tried first and last until the next reset. */
  use(loaded: readonly Contract[], added: readonly Contract[] = this.#added): void {
    if (added.length > this.#added.length) resolveReferences([...loaded, ...added.toReversed()]);
    this.#loaded = loaded;
    this.#added = [...added];
    this.#isStale = true;
    this.#responder.recordings.use(loaded);
  }

  get router(): Router<MockRoute> {
    if (this.#isStale) this.#rebuild();
    return this.#router;
  }

  #rebuild(): void {
    const loaded = this.#loaded;
    const added = this.#added;
    const before = this.#router.routes;
    const outer = new Variables(loaded, { given: this.#given.keys() });
    // Added contracts see the variables of the loaded ones, but cannot change what those mean.
    const loadedExamples = new VariableExamples(loaded, outer, this.#given);
    const addedExamples = new VariableExamples(added, new Variables(added, { outer }), this.#given);
    const routes = [
      ...loaded.map((contract, index) => new MockRoute(contract, index, index + 1, loadedExamples)),
      ...added.map((contract, index) => new MockRoute(contract, -index - 1, loaded.length + index + 1, addedExamples)),
    ];
    const successors = before.length > 0 ? indexByIdentity(routes) : undefined;
    for (const [identity, old] of indexByIdentity(before)) successors?.get(identity)?.inheritState(old);
    this.#router = new Router(added.length > 0 ? routes.sort((a, b) => a.order - b.order) : routes);
    this.#isStale = false;
  }

  get states(): string[] {
    const states = this.router.routes.flatMap(({ contract }) => outlineOf(contract).verify.given);
    return [...new Set(states.map(({ name }) => name))];
  }

  chooseState(state: string | undefined): void {
    const known = [
      ...this.states,
      NO_STATE,
      ...this.router.routes.map(({ contract }) => stateKey(outlineOf(contract).verify.given)),
    ];
    if (state !== undefined && !known.includes(state))
      throw new UsageError(`No contract has the state "${state}".${didYouMean(state, this.states, 100)}`);
    this.state = state;
  }

  reset(): void {
    this.journal.clear();
    this.#responder.reset();
    this.variation?.reset();
    this.state = undefined;
    this.progress = new FlowState();
    if (this.#added.length > 0) this.use(this.#loaded, []);
    for (const route of this.router.routes) route.reset();
  }

  recordHit(route: MockRoute, request: MockRequest): void {
    route.hits++;
    this.progress.advance(route, request, this.router.triggers);
  }

  nearest(request: MockRequest): NearMiss<MockRoute>[] {
    return nearestRoutes(this.router, request, this.progress);
  }

  #scope(route: MockRoute, request: MockRequest): RenderScope {
    return createMockScope(route, request, route.examples, this.limits, this.address);
  }

  /** Renders parts that are not a contract's response, such as a WebSocket message. */
  async renderParts(parts: readonly ResponsePart[], route: MockRoute, request: MockRequest): Promise<Reply> {
    const reply = emptyReply(route.contract.at);
    await this.#responder.apply(reply, parts, this.#scope(route, request), this.proxyContext);
    return reply;
  }

  /** Builds the response of one contract, or merges those of all fallback contracts, where the first body wins. */
  async respond(routes: readonly MockRoute[], request: MockRequest, proxyContext = this.proxyContext): Promise<Reply> {
    const reply = emptyReply((routes[0] as MockRoute).contract.at);
    for (const route of routes) {
      const { contract, pin, fault } = route;
      if (pin && "status" in pin) return { ...emptyReply(contract.at), status: pin.status, fault };
      const scope = this.#scope(route, request);
      const first = reply.body;
      reply.body = undefined;
      await this.#responder.apply(reply, contract.response, scope, proxyContext, pin?.index);
      reply.body = first ?? reply.body;
      reply.fault = fault ?? reply.fault;
      await fireEvents(contract.events, scope, this.proxyContext, this);
    }
    const [only] = routes;
    return this.varier && only && routes.length === 1 ? this.varier.vary(reply, only.contract) : reply;
  }

  report(message: string): void {
    for (const observer of this.observers) observer.problem?.(message);
  }

  finish(entry: JournalRecord, status: number, reply?: Reply): void {
    entry.status = status;
    entry.fault = reply?.fault;
    for (const observer of this.observers) observer.exchange?.(entry, reply);
    this.journal.compact(entry);
  }

  /** Aborts all delays and outgoing calls. The engine can be used again afterwards. */
  async stop(): Promise<void> {
    this.#closing.abort();
    this.#closing = new AbortController();
    setMaxListeners(0, this.closing);
    await this.proxyContext.client.close();
  }
}
