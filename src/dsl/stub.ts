import { fromPlain } from "../json/value.js";
import type { ContractDefinition, ScenarioDefinition, StateDefinition, VerifyDefinition } from "../model/definition.js";
import { type Answers, mergeAnswers } from "./answer.js";
import type { Completion } from "./events.js";
import type { Matcher } from "./matcher.js";
import { redirectTo } from "./responses.js";
import type { Template } from "./template.js";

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
