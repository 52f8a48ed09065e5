import { hasSecondReading } from "../../formats/moco/meant-uri.js";
import { matchKey } from "../../formats/moco/request.js";
import { writeContract } from "../../formats/moco/write.js";
import { linkOf } from "../../load/connect.js";
import type { Urgency } from "../../match/lineup.js";
import type { MockRequest } from "../../match/request.js";
import type { Route } from "../../match/route.js";
import type { Contract } from "../../model/model.js";
import { findValue } from "../../solver/search.js";
import { all, without } from "../../solver/sets.js";
import type { Rehearsal } from "../../verify/rehearsal.js";
import { type Finding, findingAt, lineOf, undecided } from "../finding.js";
import { Written } from "../sameness.js";

const MOST_NAMED = 4;

export const nameOf = (contract: Contract): string => `${contract.description} (${contract.at})`;

/**
 * Whether two contracts match the same requests on purpose. In Moscow's convention, a contract whose description starts
 * with `#` is a literal copy that only the mock uses, written beside the one that is verified.
 */
export const areTwins = (a: Contract, b: Contract): boolean =>
  [a, b].some(({ description }) => description.startsWith("#")) && matchKey(a) === matchKey(b);

/**
 * Selects the contracts that are active at every point of a flow at which `own` is. No other contract can shadow it.
 */
const openWith =
  (own: Contract): Urgency =>
  ({ contract: { after, scenario } }) => {
    const isInState =
      scenario?.state === undefined || (scenario.name === own.scenario?.name && scenario.state === own.scenario.state);
    const leaders = after.map(({ description }) => description);
    const isDue = own.after.every(({ description }) => leaders.includes(description));
    return isInState && isDue && after.length > 0 === own.after.length > 0 ? Math.sign(after.length) : undefined;
  };

function adviceFor(contract: Contract, earlier: Contract): string {
  if (matchKey(contract) === matchKey(earlier)) return 'Make their requests differ, or give each a "given".';
  if (linkOf(contract) !== undefined)
    return `Its link leads there too. Give this one "after", or that one "exact_queries": {}.`;
  return hasSecondReading(contract.request)
    ? 'A uri with a query or an escape is tried after all others. Move the query to "queries", and put this one first.'
    : "Put this one first, or make their requests differ.";
}

function shadowed(contract: Contract, earlier: readonly Contract[], request: MockRequest): Finding {
  const [first = contract, ...others] = earlier;
  const written = (each: Contract): Written =>
    new Written({ ...writeContract(each), description: null, request: null });
  if (matchKey(contract) === matchKey(first) && written(contract).equals(written(first)))
    return findingAt(contract, "warning", `This is an exact duplicate of ${nameOf(first)}.`, { other: first });
  const more = earlier.length > MOST_NAMED ? ` and ${earlier.length - MOST_NAMED} more` : "";
  const cause =
    others.length === 0
      ? `${nameOf(first)} comes first and answers all its requests, such as ${lineOf(request)}`
      : `${earlier.slice(0, MOST_NAMED).map(nameOf).join(", ")}${more} come first, and together answer all its requests`;
  const message = `This contract is shadowed: ${cause}. ${adviceFor(contract, first)}`;
  return findingAt(contract, "error", message, { other: first });
}

/** The one earlier contract that matches all of a route's requests, or else every one that matches some of them. */
function culpritsOf(route: Route, rivals: readonly Route[], { lineup }: Rehearsal): Contract[] {
  const twin = lineup.firstInState(route);
  if (twin !== route) return [twin.contract];
  const own = lineup.setOf(route);
  const ahead = lineup.ahead(route, rivals, openWith(route.contract));
  const alone = ahead.find(({ set }) => findValue(without(own, set)).kind === "none");
  const takers = alone ? [alone] : ahead.filter(({ set }) => findValue(all([own, set])).kind !== "none");
  return [...new Set(takers.map((taker) => taker.route.contract))];
}

export type Shadow =
  /** This request reaches the contract, provided that its flow has made it active. */
  | { kind: "reached"; request: MockRequest }
  /** The contract is shadowed, or the solver could not decide. */
  | { kind: "reported"; finding: Finding };

/** Searches for a request that reaches `contract`, given that `other` answers its example request. */
export function shadowOf(contract: Contract, other: Contract, example: MockRequest, rehearsal: Rehearsal): Shadow {
  const { lineup } = rehearsal;
  const route = rehearsal.routeOf(contract);
  const urgency = openWith(contract);
  const near = lineup.near(route);
  const sought = rehearsal
    .searchFor(contract)
    .find(lineup.leftFor(route, near, urgency), (request) =>
      lineup.reaches(request, route, lineup.around(route), urgency),
    );
  if (sought.kind === "found") return { kind: "reached", request: sought.request };
  if (sought.kind === "none")
    return { kind: "reported", finding: shadowed(contract, culpritsOf(route, near, rehearsal), example) };
  const message = `This contract may be shadowed: ${nameOf(other)} answers ${lineOf(example)}, and ${undecided(sought.reason)}.`;
  return { kind: "reported", finding: findingAt(contract, "warning", message, { other }) };
}
