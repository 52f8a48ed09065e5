import { writeContract } from "../../formats/moco/write.js";
import { printJson } from "../../json/print.js";
import { fromPlain, type Json, mapLeaves } from "../../json/value.js";
import { linkVariable } from "../../load/resolve-references.js";
import type { MockRequest } from "../../match/request.js";
import type { Route } from "../../match/route.js";
import type { FlowPriority } from "../../match/route-precedence.js";
import { hasUrlMeaning, matchKey } from "../../model/conditions.js";
import type { Contract } from "../../model/contract.js";
import type { Simulator } from "../../simulate/simulator.js";
import { findValue } from "../../solver/search.js";
import { all, without } from "../../solver/sets.js";
import { lazy } from "../../util/lazy.js";
import { describeUndecided, type Finding, findingAt, requestLine } from "../finding.js";

const deepEqual = lazy<typeof import("deep-equal")>("deep-equal");

const MAX_NAMED_CONTRACTS = 4;

export const describeContract = (contract: Contract): string => `${contract.description} (${contract.at})`;

/**
 * Whether two contracts match the same requests on purpose. In Moscow's convention, a contract whose description starts
 * with `#` is a literal copy that only the mock uses, written beside the one that is verified.
 */
export const isMockOnlyPair = (a: Contract, b: Contract): boolean =>
  [a, b].some(({ description }) => description.startsWith("#")) && matchKey(a) === matchKey(b);

/**
 * Selects the contracts that are active at every point of a flow at which `own` is. No other contract can shadow it.
 */
const activeWhenever =
  (own: Contract): FlowPriority =>
  ({ contract: { after, scenario } }) => {
    const isInState =
      scenario?.state === undefined || (scenario.name === own.scenario?.name && scenario.state === own.scenario.state);
    const predecessors = after.map(({ description }) => description);
    const isDue = own.after.every(({ description }) => predecessors.includes(description));
    return isInState && isDue && after.length > 0 === own.after.length > 0 ? Math.sign(after.length) : undefined;
  };

function suggestFix(contract: Contract, earlier: Contract): string {
  if (matchKey(contract) === matchKey(earlier)) return 'Make their requests differ, or give each a "given".';
  if (linkVariable(contract) !== undefined)
    return `Its link leads there too. Give this one "after", or that one "exact_queries": {}.`;
  return hasUrlMeaning(contract.request)
    ? 'A uri with a query or an escape is tried after all others. Move the query to "queries", and put this one first.'
    : "Put this one first, or make their requests differ.";
}

/** Whether two contracts differ only in their descriptions. Each value is compared as its JSON text, so 2.0 is not 2. */
function isDuplicate(a: Contract, b: Contract): boolean {
  const written = (contract: Contract): Json =>
    mapLeaves(fromPlain({ ...writeContract(contract), description: null, request: null }), printJson);
  return matchKey(a) === matchKey(b) && deepEqual()(written(a), written(b), { strict: true });
}

function shadowedFinding(contract: Contract, earlier: readonly Contract[], request: MockRequest): Finding {
  const [first = contract, ...others] = earlier;
  if (isDuplicate(contract, first))
    return findingAt(contract, "warning", `This is an exact duplicate of ${describeContract(first)}.`, {
      other: first,
    });
  const more = earlier.length > MAX_NAMED_CONTRACTS ? ` and ${earlier.length - MAX_NAMED_CONTRACTS} more` : "";
  const cause =
    others.length === 0
      ? `${describeContract(first)} comes first and answers all its requests, such as ${requestLine(request)}`
      : `${earlier.slice(0, MAX_NAMED_CONTRACTS).map(describeContract).join(", ")}${more} come first, and together answer all its requests`;
  const message = `This contract is shadowed: ${cause}. ${suggestFix(contract, first)}`;
  return findingAt(contract, "error", message, { other: first });
}

/** The one earlier contract that matches all of a route's requests, or else every one that matches some of them. */
function findShadowingContracts(route: Route, rivals: readonly Route[], { precedence }: Simulator): Contract[] {
  const firstVariant = precedence.firstInState(route);
  if (firstVariant !== route) return [firstVariant.contract];
  const own = precedence.requestsFor(route);
  const ahead = precedence.rankedBefore(route, rivals, activeWhenever(route.contract));
  const covering = ahead.find(({ set }) => findValue(without(own, set)).kind === "none");
  const overlapping = covering ? [covering] : ahead.filter(({ set }) => findValue(all([own, set])).kind !== "none");
  return [...new Set(overlapping.map((rival) => rival.route.contract))];
}

export type ShadowingResult =
  /** This request reaches the contract, provided that its flow has made it active. */
  | { kind: "reached"; request: MockRequest }
  /** The contract is shadowed, or the solver could not decide. */
  | { kind: "reported"; finding: Finding };

/** Searches for a request that reaches `contract`, given that `other` answers its example request. */
export function checkShadowing(
  contract: Contract,
  other: Contract,
  example: MockRequest,
  simulator: Simulator,
): ShadowingResult {
  const { precedence } = simulator;
  const route = simulator.routeOf(contract);
  const priority = activeWhenever(contract);
  const near = precedence.overlappingWithoutRepeats(route);
  const result = simulator
    .searchFor(contract)
    .find(precedence.requestsReaching(route, near, priority), (request) =>
      precedence.reaches(request, route, precedence.overlapping(route), priority),
    );
  if (result.kind === "found") return { kind: "reached", request: result.request };
  if (result.kind === "none")
    return {
      kind: "reported",
      finding: shadowedFinding(contract, findShadowingContracts(route, near, simulator), example),
    };
  const message = `This contract may be shadowed: ${describeContract(other)} answers ${requestLine(example)}, and ${describeUndecided(result.reason)}.`;
  return { kind: "reported", finding: findingAt(contract, "warning", message, { other }) };
}
