import { getOrCreate, groupBy } from "../util/collections.js";
import type { RouteKey } from "./condition-kind.js";
import type { Route } from "./route.js";

const MAX_UNINDEXED_ROUTES = 16;

const keys = new WeakMap<Route, Map<string, RouteKey[]>>();

const keysById = (route: Route): Map<string, RouteKey[]> =>
  keys.get(route) ?? getOrCreate(keys, route, () => groupBy(route.keys, ({ id }) => id));

/**
 * Whether one request can have all the literal values that two routes require. "near" means that it can, "by repeating"
 * that it must repeat a header or parameter for that, and "apart" that it cannot.
 */
export type RouteOverlap = "near" | "by repeating" | "apart";

export function routeOverlap(a: Route, b: Route): RouteOverlap {
  const others = keysById(b);
  let found: RouteOverlap = "near";
  for (const [id, ours] of keysById(a)) {
    const theirs = others.get(id);
    if (!theirs || theirs.some(({ value }) => ours.some((key) => key.value === value))) continue;
    if (!ours[0]?.mayRepeat) return "apart";
    found = "by repeating";
  }
  return found;
}

/** The routes for one path, indexed by the literal values that they require. */
export class SamePathRoutes {
  readonly routes: Route[] = [];
  /** For each request field, the routes by the value that they require in it, or by undefined if they require none. */
  readonly #indexes = new Map<string, Map<string | undefined, Route[]>>();

  #indexOf(id: string): Map<string | undefined, Route[]> {
    return getOrCreate(this.#indexes, id, () => {
      const index = new Map<string | undefined, Route[]>();
      for (const route of this.routes)
        for (const key of keysById(route).get(id) ?? [undefined])
          getOrCreate(index, key?.value, (): Route[] => []).push(route);
      return index;
    });
  }

  /** All the routes that have at least this overlap with a route, and possibly some that do not. */
  candidates(route: Route, overlap: Exclude<RouteOverlap, "apart">): readonly Route[] {
    let fewest = [this.routes];
    const sizeOf = (lists: readonly Route[][]): number => lists.reduce((sum, { length }) => sum + length, 0);
    for (const [id, own] of this.routes.length > MAX_UNINDEXED_ROUTES ? keysById(route) : []) {
      if (overlap !== "near" && own[0]?.mayRepeat) continue;
      const lists = [undefined, ...own.map(({ value }) => value)].map((value) => this.#indexOf(id).get(value) ?? []);
      if (sizeOf(lists) < sizeOf(fewest)) fewest = lists;
    }
    return fewest.length === 1 ? (fewest[0] ?? []) : fewest.flat();
  }
}
