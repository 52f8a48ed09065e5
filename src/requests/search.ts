import type { JsonObject } from "../json/value.js";
import type { MockRequest } from "../match/request.js";
import { SENDABLE_REQUESTS, WITHOUT_REPEATS } from "../match/sets/request-sets.js";
import type { Condition } from "../model/condition.js";
import type { Contract } from "../model/contract.js";
import { graphqlConditions } from "../model/walk.js";
import type { SearchResult } from "../solver/facts.js";
import { isInSet } from "../solver/membership.js";
import { findValue } from "../solver/search.js";
import { all, any, EVERYTHING, exactly, hint, member, optional, type ValueSet } from "../solver/sets.js";
import { type BuildContext, buildCandidate } from "./candidate-request.js";
import { solverValueToConditions, toSolverValue } from "./solver-value.js";

export type RequestSearchResult =
  /** `mustRepeat` is true if every such request has to repeat a query parameter, header or other name. */
  { kind: "found"; request: MockRequest; mustRepeat?: boolean } | Exclude<SearchResult, { kind: "found" }>;

/**
 * The mock lets a fragment on any type stand for a GraphQL contract's plain fields, because it has no schema. A provider
 * would refuse a wrong type, so the search is only among the queries whose fragments name the contract's own types.
 */
function withOwnFragmentTypes(contract: Contract): ValueSet {
  const types = graphqlConditions(contract).map(({ query }) => exactly(query.fragmentTypes));
  return types.length > 0 ? member("graphql", optional(member("fragmentTypes", any(types)))) : EVERYTHING;
}

/** Uses the solver to find a request in a set of requests, as similar to a contract's example request as possible. */
export class RequestSearch {
  readonly #parts: JsonObject | undefined;
  readonly #sendable: ValueSet;

  constructor(
    readonly contract: Contract,
    readonly context: BuildContext,
    readonly example: MockRequest | undefined,
  ) {
    this.#parts = example && toSolverValue(example);
    this.#sendable = all([this.#unlessExampleIsOutside(SENDABLE_REQUESTS), withOwnFragmentTypes(contract)]);
  }

  #findIn(set: ValueSet, confirm: (request: MockRequest) => boolean): RequestSearchResult {
    const { contract, context, example } = this;
    const confirmed: MockRequest[] = [];
    const isConfirmed = (conditions: Condition[]): boolean => {
      const withConditions = { ...contract, request: conditions, verify: { ...contract.verify, request: [] } };
      const request = buildCandidate(withConditions, context);
      return request !== undefined && confirm(request) && confirmed.push(request) > 0;
    };
    const outcome = findValue(all([set, this.#sendable, hint(this.#parts)]), (parts) =>
      solverValueToConditions(parts, example, contract.at).some(isConfirmed),
    );
    const [request] = confirmed;
    if (request) return { kind: "found", request };
    return outcome.kind === "unknown" ? outcome : { kind: "none" };
  }

  /** Returns a restriction on the search, or no restriction if the contract's own example does not satisfy it. */
  #unlessExampleIsOutside(bound: ValueSet): ValueSet {
    return !this.#parts || isInSet(bound, this.#parts) ? bound : EVERYTHING;
  }

  /** Finds a request in the set that `confirm` accepts. "none" means that the solver proved the set empty. */
  find(requests: ValueSet | (() => ValueSet), confirm: (request: MockRequest) => boolean): RequestSearchResult {
    if (this.example && confirm(this.example)) return { kind: "found", request: this.example };
    const set = typeof requests === "function" ? requests() : requests;
    const result = this.#findIn(set, confirm);
    const once = this.#unlessExampleIsOutside(WITHOUT_REPEATS);
    if (result.kind !== "found" || isInSet(once, toSolverValue(result.request))) return result;
    const plain = this.#findIn(all([set, once]), confirm);
    return plain.kind === "found" ? plain : { ...result, mustRepeat: plain.kind === "none" };
  }
}
