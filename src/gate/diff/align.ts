import { groupBy, partitionPoint } from "../../contract/collections.js";
import type { Route } from "../../match/route.js";
import type { Side } from "./side.js";

interface Chain {
  old: Route;
  now: Route;
  before: Chain | undefined;
}

/**
 * Pairs old routes with new ones that take the same requests. Since the first match wins, the pairs keep their order:
 * they are the longest such run, and a contract that moved past others counts as changed.
 */
export function align(old: Side, now: Side): Map<Route, Route> {
  const waiting = groupBy(now.router.routes.toReversed(), (route) => now.printOf(route).request);
  // For each length, the chain of that length that ends earliest.
  const chains: Chain[] = [];
  for (const route of old.router.routes) {
    const partner = waiting.get(old.printOf(route).request)?.pop();
    if (!partner) continue;
    const length = partitionPoint(chains, (chain) => chain.now.order > partner.order);
    chains[length] = { old: route, now: partner, before: chains[length - 1] };
  }
  const pairs = new Map<Route, Route>();
  for (let chain = chains.at(-1); chain; chain = chain.before) pairs.set(chain.old, chain.now);
  return pairs;
}
