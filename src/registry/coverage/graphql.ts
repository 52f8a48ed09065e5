import { allowsErrors } from "../../compare/graphql-errors.js";
import { canonicalJson } from "../../json/print.js";
import { graphqlCall } from "../../match/graphql-request.js";
import type { MockRequest } from "../../match/request.js";
import type { Contract } from "../../model/contract.js";
import { listJsonExamples } from "../../respond/json-examples.js";

/**
 * The mock cannot tell whether a GraphQL fragment is on a field's own type, on a narrower one or on none that exists. The
 * provider can, so its result for one query says nothing about another wording with such fragments. The same goes for
 * `__typename`, which the mock ignores and the provider sends only on request.
 */
export function differInFragments(sent: MockRequest, tried: MockRequest): boolean {
  const queries = [sent, tried].flatMap((request) => graphqlCall(request)?.query ?? []);
  return queries[0]?.text !== queries[1]?.text && queries.some(({ text }) => /\b(on|__typename)\b/.test(text));
}

/** A variable often names an object, and a provider answers with null for one that it does not have. */
export function differInVariables(sent: MockRequest, tried: MockRequest): boolean {
  const [first, second] = [sent, tried].map((request) => canonicalJson(graphqlCall(request)?.variables ?? null));
  return first !== second;
}

const mayPassWithErrors = (contract: Contract): boolean =>
  [undefined, ...listJsonExamples(contract).map(({ example }) => example)].some((example) =>
    allowsErrors(contract, example),
  );

/** Whether a provider can pass the evidence with GraphQL errors that the wanted contract forbids, even under `necessity`. */
export const hidesErrors = (wanted: Contract, evidence: Contract): boolean =>
  !mayPassWithErrors(wanted) && mayPassWithErrors(evidence);
