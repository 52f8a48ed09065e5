import { setMaxListeners } from "node:events";
import path from "node:path";
import { UsageRecorder } from "../gate/usage.js";
import { HttpClient } from "../http/client.js";
import { fromPlain, type Json } from "../json/value.js";
import { resolveReferences } from "../load/resolve-references.js";
import { FlowState } from "../match/flow-state.js";
import { nearestRoutes } from "../match/near-misses.js";
import type { MockRequest } from "../match/request.js";
import { Router } from "../match/router.js";
import { NO_STATE, stateKey } from "../match/state-variants.js";
import type { Contract } from "../model/contract.js";
import { outlineOf } from "../model/lazy-contract.js";
import type { ContractProblem } from "../model/mismatch.js";
import type { ResponsePart } from "../model/response-part.js";
import { Variables } from "../model/variables.js";
import { fireEvents } from "../respond/events.js";
import type { ProxyContext } from "../respond/proxy.js";
import { Responder } from "../respond/render.js";
import { emptyReply, type Reply } from "../respond/reply.js";
import { createMockScope, type RenderScope, VariableExamples } from "../respond/scope.js";
import { type ResponseVarier, SeededVarier } from "../respond/vary/variation.js";
import { UsageError } from "../util/errors.js";
import { type Limits, withDefaultLimits } from "../util/limits.js";
import { didYouMean } from "../util/wording.js";
import { describeMiss, Journal, type JournalRecord } from "./journal.js";
import { MockRoute } from "./mock-route.js";
import type { ServeOptions } from "./options.js";
import { findEarlierRoutes } from "./reload.js";

export interface MockObserver {
  /** Called for each request. `reply` is undefined if no contract or proxy produced the response. */
  exchange?(entry: JournalRecord, reply: Reply | undefined): void;
  problem?(message: string): void;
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
  /** Set while the files do not load, and the mock serves the last contracts that did. */
  loadError: Error | undefined;
  /** Counts the changes to the loaded contracts. */
  revision = 0;
  proxyContext: ProxyContext;
  /** Set if the option `vary` is on. */
  readonly variation: SeededVarier | undefined;
  /** What varies the responses at the moment: `variation`, or a run of `eachEdge`. */
  varier: ResponseVarier | undefined;
  /** Set if the option `usage` names a folder. */
  readonly usage: UsageRecorder | undefined;
  #closing = new AbortController();
  readonly #responder = new Responder();
  readonly #given: Map<string, Json>;
  #loaded: readonly Contract[] = [];
  #added: Contract[] = [];
  #router = new Router<MockRoute>([]);
  #isStale = false;
  /** The id of a contract that was removed from its file is never used again. */
  #highestLoadedId = 0;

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
    const usage = options.usage ?? process.env.MOCOZ_USAGE;
    if (usage)
      this.usage = new UsageRecorder(path.resolve(options.cwd ?? ".", usage), (message) => this.report(message));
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
    if (added === this.#added) this.revision++;
    if (added.length > this.#added.length) resolveReferences([...loaded, ...added.toReversed()]);
    this.#loaded = loaded;
    this.#added = [...added];
    this.#isStale = true;
    this.#responder.recordings.use(loaded);
    if (this.state !== undefined && !this.#hasState(this.state)) this.state = undefined;
  }

  readonly setLoadError = (error: Error | undefined): void => {
    this.loadError = error;
  };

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
    const earlier = findEarlierRoutes(before, [...loaded, ...added]);
    let lastId = this.#highestLoadedId;
    for (const { id } of earlier.values()) lastId = Math.max(lastId, id);
    const createRoute = (contract: Contract, order: number, examples: VariableExamples): MockRoute => {
      const old = earlier.get(contract);
      const route = new MockRoute(contract, order, old?.id ?? ++lastId, examples);
      if (old) route.inheritState(old);
      if (order >= 0) this.#highestLoadedId = Math.max(this.#highestLoadedId, route.id);
      return route;
    };
    const routes = [
      ...loaded.map((contract, index) => createRoute(contract, index, loadedExamples)),
      ...added.map((contract, index) => createRoute(contract, -index - 1, addedExamples)),
    ];
    this.#router = new Router(added.length > 0 ? routes.sort((a, b) => a.order - b.order) : routes);
    this.#isStale = false;
  }

  get states(): string[] {
    const states = this.router.routes.flatMap(({ contract }) => outlineOf(contract).verify.given);
    return [...new Set(states.map(({ name }) => name))];
  }

  #hasState(state: string): boolean {
    const isGiven = (contract: Contract): boolean => {
      const { given } = outlineOf(contract).verify;
      return stateKey(given) === state || given.some(({ name }) => name === state);
    };
    return state === NO_STATE || this.#loaded.some(isGiven) || this.#added.some(isGiven);
  }

  chooseState(state: string | undefined): void {
    if (state !== undefined && !this.#hasState(state))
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
    this.usage?.record(route.contract);
    this.progress.advance(route, request, this.router.triggers);
  }

  /** Adds a request that no contract matches to the journal, with the reasons as they are at this moment. */
  recordMiss(request: MockRequest): JournalRecord {
    const misses = nearestRoutes(this.router, request, this.progress);
    const entry = this.journal.add(request, undefined, "unmatched");
    entry.miss = describeMiss(misses);
    return entry;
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
