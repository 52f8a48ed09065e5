import type { LoadedContract } from "../formats/converter.js";
import type { ReadSettings } from "../formats/moco/read-values.js";
import { readRequest } from "../formats/moco/request.js";
import { withUrlMeanings } from "../formats/moco/uri.js";
import { placeInCode } from "../json/place.js";
import { printJson } from "../json/print.js";
import { fromPlain } from "../json/value.js";
import { isUserWritten, toLoadedContract, unknownDescription } from "../load/container.js";
import type { RequestDefinition } from "../model/definition.js";
import type { Description } from "../model/description.js";
import { isWebhook } from "../model/message.js";
import type { ReceivedRequest } from "../model/received-request.js";
import { EdgeRunner } from "../respond/vary/each-edge.js";
import { UsageError } from "../util/errors.js";
import {
  assertCount,
  countHits,
  countMatching,
  countUnexpected,
  type RequestCount,
  type Times,
} from "./count-requests.js";
import { MockEngine } from "./engine.js";
import { createLogObserver } from "./log.js";
import { exampleMessage, type MockMessage, runEachMessage } from "./messages.js";
import type { ServeOptions } from "./options.js";
import { type MockTransport, openTransport, type Protocol } from "./transport.js";

/** Runs `mock.eachEdge`. Before each edge the mock is reset, but keeps its provider state and added contracts. */
async function runEachEdge(engine: MockEngine, test: (edge: string | undefined) => unknown): Promise<string[]> {
  const { state, added, varier } = engine;
  const runner = new EdgeRunner();
  let allowsUnmatched = false;
  // A cached response would be sent without being varied, so the caches are cleared.
  for (const route of engine.router.routes) route.cached = undefined;
  engine.varier = runner;
  try {
    return await runner.run(async (edge) => {
      if (edge !== undefined) {
        engine.reset();
        if (added.length > 0) engine.use(engine.loaded, added);
        engine.state = state;
      }
      await test(edge);
      // Unmatched requests are checked now, since the next reset forgets them. The plain run decides if they are
      // allowed.
      if (edge === undefined) allowsUnmatched = engine.journal.unmatched > 0;
      else if (!allowsUnmatched) assertCount(countUnexpected(engine), { min: 0, max: 0 });
    });
  } finally {
    engine.varier = varier;
  }
}

export interface JournalEntry extends ReceivedRequest {
  time: Date;
  /** The description of the contract that answered. */
  contract: string | undefined;
  status: number;
}

/** What `mock.verify` counts: a description, or a matcher or `unexpected()` from `mocoz/dsl`. */
export type RequestSelector = string | { readonly request: RequestDefinition } | { readonly unexpected: true };

/** A mock server. */
export class Mock implements AsyncDisposable {
  /** @internal */
  readonly engine: MockEngine;
  /** @internal */
  transport: MockTransport | undefined;
  /** @internal Starts the file watcher when the mock opens, and returns the function that stops it. */
  startWatching: (() => () => void) | undefined;
  /** @internal The settings with which `verify` reads a matcher, so that it means the same as in a contract. */
  settings: ReadSettings;
  readonly #protocol: Protocol;
  #stopWatching: (() => void) | undefined;
  #stopIntercepting: (() => Promise<void>) | undefined;

  /** @internal */
  constructor(options: ServeOptions, protocol: Protocol = "http") {
    this.#protocol = protocol;
    this.settings = { folders: { roots: [options.cwd ?? "."] } };
    this.engine = new MockEngine(options);
    if (options.log) this.engine.observers.push(createLogObserver(options.log, options.cwd));
  }

  /** @internal */
  async open(where?: { port?: number; host?: string }): Promise<this> {
    if (this.transport) throw new UsageError("This mock is already running.");
    this.transport = await openTransport(this.engine, this.#protocol, where);
    this.#stopWatching = this.startWatching?.();
    await this.#intercept().catch(async (error) => {
      await this.close();
      throw error;
    });
    return this;
  }

  async #intercept(): Promise<void> {
    const origins = this.engine.options.intercept;
    if (origins === undefined) return;
    const { intercept } = await import("./intercept/intercept.js");
    this.#stopIntercepting = intercept(origins, this.url);
  }

  get #running(): MockTransport {
    if (!this.transport) throw new UsageError("This mock is not running, so it has no address. Start it first.");
    return this.transport;
  }

  get url(): string {
    return this.#running.url;
  }

  get port(): number {
    return this.#running.port;
  }

  /** The latest requests, oldest first. */
  requests(): JournalEntry[] {
    return this.engine.journal.entries.map(({ request, time, route, status }) => ({
      ...request.toReceived(),
      time: new Date(time),
      contract: route?.contract.description,
      status,
    }));
  }

  /** Throws unless the mock got such requests `times` times: by default at least once, or never for `unexpected()`. */
  verify<Text extends string>(selector: Description<Text> | Exclude<RequestSelector, string>, times?: Times): void;
  verify(selector: RequestSelector, times?: Times): void {
    const isUnexpected = typeof selector === "object" && "unexpected" in selector;
    const expected = times ?? (isUnexpected ? { min: 0, max: 0 } : { min: 1, max: Number.POSITIVE_INFINITY });
    if (typeof expected?.min !== "number")
      throw new UsageError("The second argument of verify is once(), times(n) or one of their kin.");
    assertCount(this.#count(selector), expected);
  }

  #count(selector: RequestSelector): RequestCount {
    const { engine } = this;
    if (typeof selector === "string") {
      const count = countHits(engine, selector);
      if (count) return count;
      const descriptions = engine.loaded.map(({ description }) => description);
      throw unknownDescription(selector, descriptions);
    }
    if ("unexpected" in selector) return countUnexpected(engine);
    if (!selector.request) throw new UsageError("verify takes a description, a matcher or unexpected().");
    const conditions = withUrlMeanings(readRequest(selector.request, placeInCode("verify", 1), this.settings));
    return countMatching(engine, conditions, printJson(fromPlain(selector.request)));
  }

  /** The contracts that no request has hit. A consumer of an API need not handle its webhooks, so those are left out. */
  unused(): LoadedContract[] {
    const idle = this.engine.router.routes.filter(
      ({ contract, hits }) => hits === 0 && isUserWritten(contract) && !isWebhook(contract),
    );
    return idle.map(({ contract }) => toLoadedContract(contract, this.engine.loaded));
  }

  /** Chooses the provider state, among contracts that differ only in `given`. With no state, the first one answers. */
  given(state?: string): this {
    this.engine.chooseState(state);
    return this;
  }

  /** With `vary`: the seed, and what was changed since the last reset. Print it when a test fails. */
  get varied(): string | undefined {
    return this.engine.variation?.report();
  }

  /** Runs a test with the example responses, then once for each edge that their rules allow. Returns the edges. */
  async eachEdge(test: (edge: string | undefined) => unknown): Promise<string[]> {
    return runEachEdge(this.engine, test);
  }

  /** The example of a message contract. */
  message<Text extends string>(description: Description<Text>): MockMessage;
  message(description: string): MockMessage {
    return exampleMessage(this.engine, description);
  }

  /** Calls a handler with a message's example, then once for each edge that its rules allow. Returns the edges. */
  eachMessage<Text extends string>(
    description: Description<Text>,
    handler: (message: MockMessage, edge: string | undefined) => unknown,
  ): Promise<string[]>;
  eachMessage(
    description: string,
    handler: (message: MockMessage, edge: string | undefined) => unknown,
  ): Promise<string[]> {
    return runEachMessage(this.engine, description, handler);
  }

  /** Forgets the requests, the state, how far each `seq` has come, and all that the admin API has changed. */
  reset(): void {
    this.engine.reset();
  }

  async close(): Promise<void> {
    const { transport } = this;
    this.transport = undefined;
    this.#stopWatching?.();
    const intercepting = this.#stopIntercepting?.();
    this.#stopIntercepting = undefined;
    await Promise.all([intercepting, transport?.close()]);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
