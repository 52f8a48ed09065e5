import { fromPlain } from "../json/value.js";
import type {
  CallDefinition,
  CallMethod,
  ContractDefinition,
  EventDefinition,
  ScenarioDefinition,
  StateDefinition,
  VerifyDefinition,
} from "../model/definition.js";
import { type Answers, mergeAnswers, type Template, toTextDefinition } from "./answer.js";
import type { Matcher } from "./matcher.js";
import { redirectTo } from "./responses.js";

/** A call that the mock makes to another server. */
export interface CallBuilder {
  readonly call: EventDefinition;
}

export interface Completion {
  readonly complete: EventDefinition[];
}

type Caller = (url: string | Template, ...parts: Answers[]) => CallBuilder;

const createCaller =
  (method: CallMethod): Caller =>
  (url, ...parts) => {
    const { headers, ...content } = mergeAnswers(parts);
    const hasContent = Reflect.ownKeys(content).length > 0;
    return {
      call: {
        [method]: { url: toTextDefinition(url), headers, content: hasContent ? content : undefined } as CallDefinition,
      },
    };
  };

/** A GET call. The arguments after the URL are its headers and body. */
export const get: Caller = createCaller("get");
export const post: Caller = createCaller("post");

/** The call is made after the answer is sent, and after `latency` milliseconds. */
export const async = ({ call }: CallBuilder, latency?: number): CallBuilder => ({
  call: { ...call, async: true, latency },
});

/** Calls to make once the answer is built. */
export const complete = (first: CallBuilder, ...rest: CallBuilder[]): Completion => ({
  complete: [first, ...rest].map(({ call }) => call),
});

export type UpdateContract = (change: (definition: ContractDefinition) => ContractDefinition) => void;

/** One contract of a mock that is built in code. Each call takes effect at once. */
export class Stub {
  readonly #update: UpdateContract;
  /** Starts the next contract of the same mock. */
  readonly when: (matcher: Matcher) => Stub;

  /** @internal */
  constructor(update: UpdateContract, when: (matcher: Matcher) => Stub) {
    this.#update = update;
    this.when = when;
  }

  #set(change: (definition: ContractDefinition) => ContractDefinition): this {
    this.#update((definition) => ({ ...definition, ...change(definition) }));
    return this;
  }

  respond(first: Answers, ...rest: Answers[]): this {
    return this.#set(({ response }) => ({
      response: mergeAnswers([...(response ? [{ response }] : []), first, ...rest]),
    }));
  }

  redirectTo(location: string | Template): this {
    return this.respond(redirectTo(location));
  }

  /** Names the contract. */
  describe(description: string): this {
    return this.#set(() => ({ description }));
  }

  /** The contract matches only after a contract with one of these descriptions has been served. */
  after(first: string, ...others: string[]): this {
    return this.#set(() => ({ after: [first, ...others] }));
  }

  /** The contract matches only in the scenario's `state`, and then moves it to `next`. */
  scenario(name: string, steps: Omit<ScenarioDefinition, "name">): this {
    return this.#set(() => ({ scenario: { name, ...steps } }));
  }

  /** The verifier repeats the request until the contract passes. Both times are in milliseconds. */
  retry(within: number, every?: number): this {
    return this.verifyWith({ retry: { within, every } });
  }

  on({ complete }: Completion): this {
    return this.#set(({ on }) => ({ on: { complete: [on?.complete ?? [], complete].flat() } }));
  }

  /** Variables, each with its example. */
  vars(examples: Record<string, unknown>): this {
    return this.#set(({ vars }) => ({ vars: { ...vars, ...(fromPlain(examples) as object) } }));
  }

  /** The provider state in which this contract holds. */
  given(...states: StateDefinition[]): this {
    return this.verifyWith({ given: states });
  }

  /** How the provider is verified: the `verify` key of a contract. */
  verifyWith(settings: VerifyDefinition): this {
    return this.#set(({ verify }) => ({ verify: { ...verify, ...(fromPlain(settings) as VerifyDefinition) } }));
  }
}
