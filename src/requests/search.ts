import type { JsonObject } from "../json/value.js";
import type { MockRequest } from "../match/request.js";
import { SENDABLE, WITHOUT_REPEATS } from "../match/request-sets.js";
import type { Condition, Contract } from "../model/model.js";
import type { Outcome } from "../solver/facts.js";
import { holds } from "../solver/holds.js";
import { findValue } from "../solver/search.js";
import { all, EVERYTHING, hint, type ValueSet } from "../solver/sets.js";
import { partsOf, spellings } from "./parts.js";
import { type Draft, draftRequest } from "./request.js";

export type Sought =
  /** `mustRepeat` is true if every such request has to repeat a query parameter, header or other name. */
  { kind: "found"; request: MockRequest; mustRepeat?: boolean } | Exclude<Outcome, { kind: "found" }>;

/** Uses the solver to find a request in a set of requests, as similar to a contract's example request as possible. */
export class RequestSearch {
  readonly #parts: JsonObject | undefined;
  readonly #sendable: ValueSet;

  constructor(
    readonly contract: Contract,
    readonly draft: Draft,
    readonly example: MockRequest | undefined,
  ) {
    this.#parts = example && partsOf(example);
    this.#sendable = this.#usual(SENDABLE);
  }

  #among(set: ValueSet, confirm: (request: MockRequest) => boolean): Sought {
    const { contract, draft, example } = this;
    const confirmed: MockRequest[] = [];
    const isConfirmed = (conditions: Condition[]): boolean => {
      const spelt = { ...contract, request: conditions, verify: { ...contract.verify, request: [] } };
      const request = draftRequest(spelt, draft);
      return request !== undefined && confirm(request) && confirmed.push(request) > 0;
    };
    const outcome = findValue(all([set, this.#sendable, hint(this.#parts)]), (parts) =>
      spellings(parts, example, contract.at).some(isConfirmed),
    );
    const [request] = confirmed;
    if (request) return { kind: "found", request };
    return outcome.kind === "unknown" ? outcome : { kind: "none" };
  }

  /** Returns a restriction on the search, or no restriction if the contract's own example does not satisfy it. */
  #usual(bound: ValueSet): ValueSet {
    return !this.#parts || holds(bound, this.#parts) ? bound : EVERYTHING;
  }

  /**
   * Finds a request in the set that `confirm` accepts. The result "none" means that the solver proved the set empty.
   */
  find(set: ValueSet, confirm: (request: MockRequest) => boolean): Sought {
    if (this.example && confirm(this.example)) return { kind: "found", request: this.example };
    const sought = this.#among(set, confirm);
    const once = this.#usual(WITHOUT_REPEATS);
    if (sought.kind !== "found" || holds(once, partsOf(sought.request))) return sought;
    const plain = this.#among(all([set, once]), confirm);
    return plain.kind === "found" ? plain : { ...sought, mustRepeat: plain.kind === "none" };
  }
}
