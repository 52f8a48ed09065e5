import { getOrCreate } from "../util/collections.js";
import { ParseError } from "../util/errors.js";
import { kindOf } from "./conditions.js";
import type { RouteKey } from "./kind.js";
import type { MockRequest } from "./request.js";
import type { Route } from "./route.js";

const SCANNED = 8;

const keysOf = ({ contract, variables }: Route): RouteKey[] =>
  contract.request.flatMap((condition) => kindOf(condition).keys?.(condition, variables) ?? []);

interface Split<R extends Route> {
  read: RouteKey["read"];
  byValue: Map<string, Bucket<R>>;
  rest: Bucket<R>;
}

/** The routes for one path, in order. A long list is indexed by the request field in which its routes differ most. */
export class Bucket<R extends Route> {
  readonly routes: R[] = [];
  #split: Split<R> | null | undefined;

  /** A route with several paths may be added twice in a row, and is kept once. */
  add(route: R): void {
    if (this.routes.at(-1) !== route) this.routes.push(route);
  }

  #divide(): Split<R> | null {
    const keyed = this.routes.map(keysOf);
    const values = new Map<string, Set<string>>();
    let best: RouteKey | undefined;
    for (const key of keyed.flat()) {
      const { size } = getOrCreate(values, key.id, () => new Set<string>()).add(key.value);
      if (size > (best ? (values.get(best.id)?.size ?? 0) : 1)) best = key;
    }
    if (!best) return null;
    const split: Split<R> = { read: best.read, byValue: new Map(), rest: new Bucket() };
    for (const [index, route] of this.routes.entries()) {
      const value = keyed[index]?.find(({ id }) => id === best.id)?.value;
      (value === undefined ? split.rest : getOrCreate(split.byValue, value, () => new Bucket<R>())).routes.push(route);
    }
    return [split.rest, ...split.byValue.values()].some(({ routes }) => routes.length === this.routes.length)
      ? null
      : split;
  }

  /** The sub-buckets that may hold a match for the request, or undefined if this bucket is not split. */
  narrowed(request: MockRequest): Bucket<R>[] | undefined {
    if (this.routes.length <= SCANNED) return undefined;
    if (this.#split === undefined) this.#split = this.#divide();
    if (this.#split === null) return undefined;
    const buckets = [this.#split.rest];
    try {
      for (const value of this.#split.read(request)) {
        const bucket = value === null ? undefined : this.#split.byValue.get(value);
        if (bucket) buckets.push(bucket);
      }
    } catch (error) {
      // A key with an invalid JSONPath or XPath matches nothing.
      if (!(error instanceof ParseError)) throw error;
    }
    return buckets;
  }

  /** The first route that matches, or `best` if that comes earlier. */
  first(request: MockRequest, best: R | undefined, takes: (route: R) => boolean): R | undefined {
    const narrowed = this.narrowed(request);
    if (narrowed) return narrowed.reduce((found, bucket) => bucket.first(request, found, takes), best);
    for (const route of this.routes) {
      if (best && route.order >= best.order) break;
      if (takes(route)) return route;
    }
    return best;
  }

  /** The routes that may match. */
  candidates(request: MockRequest): R[] {
    return this.narrowed(request)?.flatMap((bucket) => bucket.candidates(request)) ?? this.routes;
  }
}
