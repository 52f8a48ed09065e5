import { parseJson } from "../json/parse.js";
import { printJson } from "../json/print.js";
import { entriesOf, fromPlain, getMember, isObject, type Json, mapValues, toPlain } from "../json/value.js";
import type { ProviderState } from "../model/contract.js";
import { STATE_PREFIX } from "../model/variables.js";
import { errorMessage, SetupError, tryParse } from "../util/errors.js";
import { didYouMean } from "../util/wording.js";
import type { VerifyOptions } from "./options.js";
import type { SideCall } from "./send.js";
import { withTimeout } from "./with-timeout.js";

type Action = "setup" | "teardown";

export interface StateClient {
  timeoutMs: number;
  call: SideCall;
}

/**
 * Only a plain object counts as variables, because a handler may return a database client or a Map by accident. The
 * test also works for objects from another realm, such as Jest's sandbox.
 */
function returnedVariables(returned: unknown): [string, Json][] {
  const isPlain =
    isObject(returned) && Object.getPrototypeOf(Object.getPrototypeOf(returned) ?? Object.prototype) === null;
  return isPlain ? entriesOf(returned).map(([name, value]) => [name, fromPlain(value)]) : [];
}

/** Puts the provider into the states that a contract names in `verify.given`. */
export class ProviderStates {
  #isMock: Promise<boolean> | undefined;

  constructor(
    readonly options: Pick<VerifyOptions, "states" | "stateUrl">,
    readonly client: StateClient,
  ) {}

  /** A mocoz mock needs no state handler, because it reads the state from a request header. */
  providerIsMock(): Promise<boolean> {
    this.#isMock ??= this.client.call({ method: "GET", url: "/__mocoz/health", headers: {} }).then(
      ({ body }) =>
        getMember(
          tryParse(() => parseJson(body)),
          "server",
        ) === "mocoz",
      () => false,
    );
    return this.#isMock;
  }

  async #post({ name, params }: ProviderState, action: Action, stateUrl: string): Promise<Json | undefined> {
    const { status, body } = await this.client.call({
      method: "POST",
      url: stateUrl,
      headers: { "Content-Type": "application/json" },
      body: printJson({ state: name, params, action }),
    });
    if (status < 200 || status > 299)
      throw new Error(`the state URL answered ${status}${body && `: ${body.slice(0, 200)}`}`);
    return tryParse(() => parseJson(body));
  }

  /**
   * Sets the states up, calls `work` with the variables that they returned, and tears them down. Every state is torn
   * down, even if the teardown of another fails. If `work` itself tells the provider the states (`isAnnounced`), they
   * need no handler.
   */
  async runInStates(
    states: readonly ProviderState[],
    work: (variables: Map<string, Json>) => Promise<void>,
    isAnnounced = false,
  ): Promise<void> {
    const entered: ProviderState[] = [];
    const variables = new Map<string, Json>();
    try {
      for (const state of states) {
        for (const [name, value] of await this.#change(state, "setup", isAnnounced)) variables.set(name, value);
        entered.unshift(state);
      }
      await work(variables);
    } finally {
      await this.#tearDown(entered);
    }
  }

  async #tearDown(states: readonly ProviderState[]): Promise<void> {
    const failures: unknown[] = [];
    for (const state of states) await this.#change(state, "teardown", true).catch((error) => failures.push(error));
    if (failures.length > 0) throw failures[0];
  }

  /**
   * Runs one setup or teardown, and returns the handler's variables. These and the state's `params` are also returned
   * under names that start with "state-".
   */
  async #change(state: ProviderState, action: Action, mayLackHandler: boolean): Promise<[string, Json][]> {
    const { states = {}, stateUrl } = this.options;
    const entry = Object.hasOwn(states, state.name) ? states[state.name] : undefined;
    if (entry === undefined && stateUrl === undefined && !mayLackHandler) {
      if (await this.providerIsMock()) return [];
      throw new SetupError(
        `set-up error: the state "${state.name}" has no handler.${didYouMean(state.name, Object.keys(states), 4)} Add one to "states", or pass --state-url`,
      );
    }
    try {
      const handler = (typeof entry === "function" ? { setup: entry, teardown: undefined } : entry)?.[action];
      const returned =
        entry === undefined && stateUrl !== undefined
          ? await this.#post(state, action, stateUrl)
          : await withTimeout(
              handler?.(mapValues(state.params, (value) => toPlain(value, true))),
              this.client.timeoutMs,
            );
      if (action === "teardown") return [];
      const own = returnedVariables(returned);
      const prefixed = [...entriesOf(state.params), ...own].map(([name, value]): [string, Json] => [
        STATE_PREFIX + name,
        value,
      ]);
      return [...prefixed, ...own];
    } catch (error) {
      throw new SetupError(`set-up error: the ${action} of the state "${state.name}" failed: ${errorMessage(error)}`, {
        cause: error,
      });
    }
  }
}
