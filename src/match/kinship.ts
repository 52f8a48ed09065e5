import { getOrCreate, groupBy } from "../util/collections.js";
import { kindOf } from "./conditions.js";
import type { RouteKey } from "./kind.js";
import type { Route } from "./route.js";

const SCANNED = 16;

const keys = new WeakMap<Route, Map<string, RouteKey[]>>();

function keysOf(route: Route): Map<string, RouteKey[]> {
  const read = (): RouteKey[] =>
    route.contract.request.flatMap((condition) => kindOf(condition).keys?.(condition, route.variables) ?? []);
  return keys.get(route) ?? getOrCreate(keys, route, () => groupBy(read(), ({ id }) => id));
}

/**
 * Whether one request can have all the literal values that two routes require. "near" means that it can, "by repeating"
 * that it must repeat a header or parameter for that, and "apart" that it cannot.
 */
export type Kinship = "near" | "by repeating" | "apart";

export function kinship(a: Route, b: Route): Kinship {
  const others = keysOf(b);
  let found: Kinship = "near";
  for (const [id, ours] of keysOf(a)) {
    const theirs = others.get(id);
    if (!theirs || theirs.some(({ value }) => ours.some((key) => key.value === value))) continue;
    if (!ours[0]?.mayRepeat) return "apart";
    found = "by repeating";
  }
  return found;
}

/** The routes for one path, indexed by the literal values that they require. */
export class Kin {
  readonly routes: Route[] = [];
  /**
   * For each request field, the routes by the value that they require in it. Routes that require none are under
   * undefined.
   */
  readonly #indexes = new Map<string, Map<string | undefined, Route[]>>();

  #indexOf(id: string): Map<string | undefined, Route[]> {
    return getOrCreate(this.#indexes, id, () => {
      const index = new Map<string | undefined, Route[]>();
      for (const route of this.routes)
        for (const key of keysOf(route).get(id) ?? [undefined])
          getOrCreate(index, key?.value, (): Route[] => []).push(route);
      return index;
    });
  }

  /** All the routes that have at least this overlap with a route, and possibly some that do not. */
  candidates(route: Route, closeness: Exclude<Kinship, "apart">): readonly Route[] {
    let fewest = [this.routes];
    const sizeOf = (lists: readonly Route[][]): number => lists.reduce((sum, { length }) => sum + length, 0);
    for (const [id, own] of this.routes.length > SCANNED ? keysOf(route) : []) {
      if (closeness !== "near" && own[0]?.mayRepeat) continue;
      const lists = [undefined, ...own.map(({ value }) => value)].map((value) => this.#indexOf(id).get(value) ?? []);
      if (sizeOf(lists) < sizeOf(fewest)) fewest = lists;
    }
    return fewest.length === 1 ? (fewest[0] ?? []) : fewest.flat();
  }
}
