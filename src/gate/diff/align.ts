import { Place } from "../../json/place.js";
import { ExactNumber } from "../../json/value.js";
import type { Route } from "../../match/route.js";
import { groupBy, partitionPoint } from "../../util/collections.js";
import type { ContractVersion } from "./contract-version.js";

interface PairChain {
  old: Route;
  now: Route;
  before: PairChain | undefined;
}

export interface RouteAlignment {
  /** Maps an old route to the new one that matches the same requests and has kept its place in the order. */
  pairs: Map<Route, Route>;
  /**
   * The old routes that the new version also has, with the same request and response, though perhaps in another place.
   */
  unchanged: Set<Route>;
}

const MAX_CANDIDATES = 8;

/**
 * A cheap deep comparison of two contracts that ignores their positions. It returns false wherever a file, a function
 * or a variable is involved, since those need a fingerprint.
 */
function isTriviallyEqual(a: unknown, b: unknown, isLiteral: (text: string) => boolean): boolean {
  if (typeof a === "string") return a === b && isLiteral(a);
  if (typeof a !== "object" || typeof b !== "object" || !a || !b) return a === b && typeof a !== "function";
  if (a instanceof Place) return true;
  if (Array.isArray(a))
    return Array.isArray(b) && a.length === b.length && a.every((each, at) => isTriviallyEqual(each, b[at], isLiteral));
  if (a instanceof ExactNumber) return b instanceof ExactNumber && String(a) === String(b);
  const keys = Object.keys(a);
  const isData = [a, b].every((each) => Object.getPrototypeOf(each) === Object.prototype) && !("folders" in a);
  return (
    isData &&
    keys.length === Object.keys(b).length &&
    keys.every((key) => Object.hasOwn(b, key) && isTriviallyEqual(Reflect.get(a, key), Reflect.get(b, key), isLiteral))
  );
}

/**
 * The longest sequence of pairs whose order is the same in both versions. The mock answers with the first match, so a
 * contract that moved past others counts as changed.
 */
function longestOrderedPairs(partners: ReadonlyMap<Route, Route>, routes: readonly Route[]): Map<Route, Route> {
  // Patience sorting: for each length, keep the chain that ends earliest in the new order.
  const chains: PairChain[] = [];
  for (const old of routes) {
    const now = partners.get(old);
    if (!now) continue;
    const length = partitionPoint(chains, (chain) => chain.now.order > now.order);
    chains[length] = { old, now, before: chains[length - 1] };
  }
  const pairs = new Map<Route, Route>();
  for (let chain = chains.at(-1); chain; chain = chain.before) pairs.set(chain.old, chain.now);
  return pairs;
}

/** Pairs the routes of two versions and finds the unchanged ones, so that only what changed needs the solver. */
export function alignRoutes(old: ContractVersion, now: ContractVersion): RouteAlignment {
  const { routes } = old.router;
  const partners = new Map<Route, Route>();
  const isLiteral = (text: string): boolean =>
    !/[{<]/.test(text) || old.variables.namesIn(text).length + now.variables.namesIn(text).length === 0;
  const byDescription = groupBy(now.router.routes.toReversed(), ({ contract }) => contract.description);
  for (const route of routes) {
    const candidates = byDescription.get(route.contract.description) ?? [];
    // Descriptions need not be unique, so look past a few contracts with this description that were changed or added.
    const same = candidates
      .slice(-MAX_CANDIDATES)
      .findLast(
        (each) => route.contract === each.contract || isTriviallyEqual(route.contract, each.contract, isLiteral),
      );
    if (!same) continue;
    partners.set(route, same);
    candidates.length = candidates.lastIndexOf(same);
  }
  const unchanged = new Set(partners.keys());
  const paired = new Set(partners.values());
  const others = now.router.routes.filter((route) => !paired.has(route));
  const byRequest = groupBy(others.reverse(), (route) => now.fingerprint(route).request);
  for (const route of routes.filter((each) => !partners.has(each))) {
    const partner = byRequest.get(old.fingerprint(route).request)?.pop();
    if (partner) partners.set(route, partner);
    if (partner && old.fingerprint(route).response.equals(now.fingerprint(partner).response)) unchanged.add(route);
  }
  return { pairs: longestOrderedPairs(partners, routes), unchanged };
}
